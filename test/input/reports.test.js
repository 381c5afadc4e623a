import { mkdirSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { loadReports } from '../../packages/ring-builder/src/input/reports/load-reports.ts';
import { readEvidence } from '../../packages/ring-builder/src/io/evidence-files.ts';
import { test } from '../support/harness.js';
import { reconText } from '../support/recon-text.js';
import { mustRun } from '../support/tools.js';
import { workbook } from './workbooks.js';

const load = (...texts) => loadReports(texts.map((text, place) => ({ name: `f${place}`, bytes: Buffer.from(text) })));
const rowsIn = ({ versions }) =>
  versions.map(({ ring, host, device = '*', version }) => `${ring} ${host} ${device} ${version}`);

const ITEMS = [
  { ring: 'object', host: '10.0.1.1', device: 'sda', version: 41 },
  { ring: 'account', host: 'Node7', version: 3 },
];

test.for([
  ['CSV', 'ring,host,device,version\nobject,10.0.1.1,sda,41\naccount,Node7,,3\n'],
  ['joined files', 'ring,host,device,version\nobject,10.0.1.1,sda,41\nring,host,device,version\naccount,node7,,3'],
  [
    'an export',
    '\ufeff# Progress\r\nVersion;Disk;IP;Ring name;Note\r\n41.0;sda;10.0.1.1/24;object;\r\n3;;node7;account;"a;b"\r\n',
  ],
  ['tabs', 'ring\thost\tdevice\tversion\nobject\t10.0.1.1\tsda\t41 # late\naccount\tnode7\t\t3\n'],
  [
    'Markdown',
    '| ring | host | device | version |\n|--|--|--|--|\n| object | 10.0.1.1 | sda | 41 |\n| account | node7 | | 3 |\n',
  ],
  [
    'aligned columns',
    'RING     HOST      DEVICE  VERSION\nobject   10.0.1.1  sda     41\naccount  node7     ""      3\n',
  ],
  ['UTF-16', Buffer.from('\ufeffring,host,device,version\nobject,10.0.1.1,sda,41\naccount,node7,,3\n', 'utf16le')],
  ['a workbook', workbook({ Reports: [Object.keys(ITEMS[0]), Object.values(ITEMS[0]), ['account', 'node7', '', 3]] })],
  ['JSON', JSON.stringify(ITEMS)],
  ['JSON around a list', JSON.stringify({ reports: ITEMS }, null, 2)],
  ['JSON lines', ITEMS.map((item) => JSON.stringify(item)).join('\n')],
])('reports are read from %s', async ([, text]) => {
  const reports = await load(text);
  expect(reports.problems).toEqual([]);
  expect(rowsIn(reports)).toEqual(['object 10.0.1.1 sda 41', 'account node7 * 3']);
});

test.for([
  ['object,10.0.1.1,41', 'line 2: It has 3 cells, but the header has 4.'],
  ['object,10.0.1.1,sda,1,041', 'line 2: It has 5 cells'],
  ['object,10.0.1.1,sda,', 'line 2: The version must be a whole number, not "".'],
  ['object,10.0.1.1,sda,-1', 'whole number, not "-1"'],
  ['object,10.0.1.1,sda,1e9', 'whole number, not "1e9"'],
  ['object,10.0.1.1,sda,#N/A', 'whole number, not "#N/A"'],
  ['object,10.0.1,sda,41', 'The host must be an IP address or a host name'],
  [',10.0.1.1,sda,41', 'The ring is empty.'],
])('the row %s proves nothing, and the next one counts', async ([row, problem]) => {
  const reports = await load(`ring,host,device,version\n${row}\nobject,10.0.1.2,sdb,40\n`);
  expect(reports.problems).toEqual([expect.stringContaining(problem)]);
  expect(rowsIn(reports)).toEqual(['object 10.0.1.2 sdb 40']);
});

test.for([
  ['ring,host,laufwerk,version\nobject,10.0.1.1,sda,41\n', '"laufwerk" may name one'],
  ['{"ring": "object", "host": "a", "disks": ["sda"], "version": 41}', 'item 1: It has no device, but "disks"'],
  ['ring,host,device\nobject,10.0.1.1,sda\n', 'It has no version'],
  ['ring,host,version,version\nobject,10.0.1.1,41,2\n', 'means the same as another column'],
  ['| ring | host | version |\n|--|--|--|\n| object | a | ~~41~~ |\n', 'struck out'],
  ['[{"ring": "object", "host": "a", "vers', 'not valid JSON'],
  ['[41]', 'item 1: it is not an object'],
  ['object,10.0.1.1,sda,41\n', 'There is no header'],
  ['\n', 'It is empty'],
  ['\x7fELF\0\0\0', 'not text'],
])('the file %j proves nothing', async ([text, problem]) => {
  expect(await load(text)).toMatchObject({ versions: [], problems: [expect.stringContaining(problem)] });
});

test('a folder is read file by file, and what cannot be read is named', async ({ folder }) => {
  mkdirSync(folder.path('reports/old'), { recursive: true });
  for (const name of ['a.csv', '.b.csv', 'c.csv.tmp', 'old/d.csv'])
    folder.write(`reports/${name}`, `ring,host,version\nobject,${name.match(/[a-d](?=\.)/)},2\n`);
  folder.write('reports/e.json', JSON.stringify(ITEMS[0]));
  symlinkSync('gone', folder.path('reports/f.csv'));
  mustRun('mkfifo', [folder.path('reports/pipe')]);
  const { reports, warnings } = await readEvidence({ reports: folder.path('reports') });
  expect(rowsIn(reports.value)).toEqual(['object a * 2', 'object 10.0.1.1 sda 41']);
  expect(warnings).toEqual([
    { code: 'REPORTS_UNREADABLE', message: expect.stringMatching(/f.csv: no such file.*pipe is not a file/) },
  ]);
  expect((await readEvidence({ reports: folder.path('none') })).reports.reason.message).toContain('none: no such file');
});

const ANSWER = { rings: { 'object.ring.gz': 'aa' }, endedAt: 90, failures: { '10.1.0.2': { sdb: 3 } } };

test("swift-recon's answers are read as Python 3 and Python 2 print them", async () => {
  const text = reconText(100, { '10.0.0.1:6200': ANSWER, '[2001:DB8::1]:6200': {} });
  for (const form of [text, text.replace(/'[^']*'/g, 'u$&').replace(': 3}', ': 3L}')]) {
    const { servers, problems } = await load(form);
    expect(problems).toEqual([]);
    expect(Object.fromEntries(servers)).toEqual({
      '10.0.0.1:6200': {
        rings: { md5s: { 'object.ring.gz': 'aa' }, askedAt: 100 },
        replicator: {
          endedAt: 90,
          failures: new Map([['10.1.0.2 sdb', 3]]),
          otherFailures: 0,
          attempted: 100,
          handOvers: { removed: 0, pushes: 0 },
        },
        mounts: new Map(),
        emptyDisks: [],
        disksAskedAt: 100,
        reconstructor: { endedAt: 90, startedAt: 60, failures: new Map(), otherFailures: 0 },
      },
      '[2001:db8::1]:6200': { disksAskedAt: 100 },
    });
  }
});

test("a server's newest answer counts, even if it is none", async () => {
  const [older, newer] = [reconText(100, { 'a:1': ANSWER }), reconText(200, { 'a:1': {} })];
  for (const files of [[older, newer], [newer, older], [older + newer]])
    expect((await load(...files)).servers.get('a:1')).toEqual({ disksAskedAt: 200 });
});

test('an answer that is cut off, or that hides failures, is no good news', async () => {
  const text = reconText(100, { 'a:1': ANSWER });
  const passIn = async (from, to) => (await load(text.replace(from, to))).servers.get('a:1').replicator;
  expect((await load(text.replace(/(?<='sdb': 3).*/, ''))).problems).toEqual([expect.stringContaining('cut off')]);
  expect(await passIn(/(?<='sdb': 3).*/, '')).toBeUndefined();
  expect(await passIn("'failure': 3, ", '')).toBeUndefined();
  expect(await passIn("'failure': 3", "'failure': 5")).toMatchObject({ otherFailures: 2 });
  expect((await load(text.replace(/.*ringmd5.*/g, ''))).problems).toEqual([expect.stringContaining('--md5')]);
});

test('no damage to a report makes reading it fail, which would stop a repair', async () => {
  const texts = [
    reconText(100, { 'a:1': { ...ANSWER, mounted: { sda: false } } }),
    JSON.stringify(ITEMS),
    'ring,host,port,device,version\nobject,a,1,sda,41\n',
  ];
  const pieces = ['', '"', "'", '\n', ',', '{', '[', '}', '1e999', "{'toString': 1}", 'None', '\0', '|', '-'];
  const damage = fc.tuple(fc.constantFrom(...texts), fc.nat(), fc.nat(6), fc.constantFrom(...pieces));
  const files = fc
    .sample(damage, {
      numRuns: 1000 * Number(process.env.FUZZ ?? 1),
      seed: Number(process.env.SEED ?? 1),
      unbiased: true,
    })
    .map(([text, at, cut, piece]) => text.slice(0, at % text.length) + piece + text.slice((at % text.length) + cut));
  const deep = `[{"ring": "a", "host": "a", "version": 1, "device": ${'['.repeat(50_000)}${']'.repeat(50_000)}}]`;
  const { versions, problems } = await load(...files, deep);
  expect(versions.filter(({ version }) => version > 41)).toEqual([]);
  expect(problems.length).toBeGreaterThan(files.length / 3);
});
