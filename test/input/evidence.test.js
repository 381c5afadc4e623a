import fs, { linkSync, mkdirSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { loadUsage } from 'ring-builder';
import { expect, onTestFinished, vi } from 'vitest';
import { loadReports } from '../../packages/ring-builder/src/input/reports/load-reports.ts';
import { readEvidence } from '../../packages/ring-builder/src/io/evidence-files.ts';
import { test } from '../support/harness.js';
import { hostReportText, md5Of } from '../support/host-reports.js';
import { reconText } from '../support/recon-text.js';
import { range } from '../support/rings.js';

const RUNS = { numRuns: 12 * Number(process.env.FUZZ ?? 1), seed: Number(process.env.SEED ?? 1) };
const ROWS = 'ring,host,device,version\nobject,a,sda,4\n';
const reportOf = (host, time = 1e9, used = 4e12) => hostReportText({ host, time, disks: { sda: { used } } });
const reconOf = (host, disks) => `[2001-09-09 01:46:40] Checking disk usage now
-> http://${host}:1/recon/ringmd5: {}
-> http://${host}:1/recon/diskusage: ${JSON.stringify(disks).replaceAll('"', "'").replaceAll(':true', ': True').replaceAll(':false', ': False')}\n`;
const DISK = { device: 'sda', mounted: true, size: 8e12, used: 4e12 };

function inFolder(folder, files) {
  mkdirSync(folder.path('hosts'));
  for (const [name, text] of Object.entries(files)) folder.write(`hosts/${name}`, text);
  return { usage: folder.path('hosts'), reports: folder.path('hosts/') };
}

test('a folder under both keys may mix every kind of file, and each is read once', async ({ folder }) => {
  const usageTable = 'host,device,used,size,time\nc,sda,4TB,8TB,1000000000\n';
  const paths = inFolder(folder, { a: reportOf('a'), b: reconOf('b', [DISK]), c: usageTable, d: ROWS });
  const opened = vi.spyOn(fs, 'openSync');
  onTestFinished(() => opened.mockRestore());
  const { usage, reports, warnings } = await readEvidence(paths);
  expect(opened.mock.calls.filter(([path]) => String(path).startsWith(folder.root))).toHaveLength(4);
  expect([warnings, usage.value.unreadLines]).toEqual([[], []]);
  expect(usage.value.disks.map(({ host, used }) => `${host} ${used}`).sort()).toEqual(
    ['a', 'b', 'c'].map((host) => `${host} ${4e12}`),
  );
  const { hosts, servers, versions } = reports.value;
  expect([[...hosts.keys()], [...servers.keys()], versions.length]).toEqual([['a'], ['b:1'], 1]);
});

test('an input is present, not asked for, or lost with the reason', async ({ folder }) => {
  expect(await readEvidence({})).toEqual({
    usage: { status: 'unasked' },
    reports: { status: 'unasked' },
    warnings: [],
  });
  expect(await readEvidence({ usage: folder.write('u', ''), reports: folder.path('none/r') })).toMatchObject({
    usage: { status: 'lost', reason: { code: 'USAGE_UNREADABLE' } },
    reports: { status: 'lost', reason: { code: 'REPORTS_UNREADABLE', message: expect.stringContaining('no such') } },
  });
});

test('a damaged, huge or foreign file costs only its own host', async ({ folder }) => {
  const files = { a: reportOf('a'), b: reportOf('b').slice(0, -9), b0: reportOf('b', 9e8), c: '', d: 'ssh: no route' };
  const paths = inFolder(folder, files);
  truncateSync(folder.path('hosts/c'), 2 ** 30);
  const { usage, reports, warnings } = await readEvidence(paths);
  expect(usage.value.disks).toMatchObject([{ host: 'a' }]);
  expect(Array.from(reports.value.hosts.values(), ({ disks }) => disks.length)).toEqual([1, 0]);
  expect(warnings[0].message).toMatch(/hosts\/b: It is cut short.*hosts\/c is larger than/);
  expect(String(usage.value.unreadLines)).toContain('hosts/d');
  expect((await readEvidence({ usage: paths.usage })).usage.value.unreadLines).toHaveLength(3);
});

test('past the limit of a folder no table counts, and host reports still do', async ({ folder }) => {
  const paths = inFolder(folder, { a: ROWS, big: '', z: reportOf('z') });
  truncateSync(folder.path('hosts/big'), 2 ** 25);
  const copy = (number) => linkSync(folder.path('hosts/big'), folder.path(`hosts/big${number}`));
  copy(0);
  const { reports, warnings } = await readEvidence(paths);
  expect([reports.value.versions, [...reports.value.hosts.keys()]]).toEqual([[], ['z']]);
  expect(warnings[0].message).toContain('over the limit of 64 MiB');
  for (const number of range(15)) copy(number + 1);
  expect((await readEvidence(paths)).reports.reason.message).toContain('limit of 512 MiB');
});

test('a server for each disk does not count its host many times against the limit', async () => {
  const disks = range(380).map((disk) => ({ ...DISK, device: `d${disk}` }));
  expect((await loadUsage(reconOf('a', disks).repeat(380))).disks).toHaveLength(380);
});

test('a program gives rows, host reports and usage as values', async () => {
  const row = { ring: 'object', host: 'Node7', device: 'sda', version: 3 };
  const { versions, hosts, problems } = await loadReports([row, reportOf('a'), { ...row, version: -1 }]);
  expect([versions, [...hosts.keys()]]).toMatchObject([[{ ...row, host: 'node7' }], ['a']]);
  expect(problems).toEqual([expect.stringContaining('reports item 2: The version must be a whole number')]);
  const usage = await loadUsage([reportOf('a', 1e9 + 5, 1.024e12), reportOf('a'), reportOf('b')]);
  expect(usage.disks).toMatchObject([{ host: 'a', used: 1.024e12, measuredAt: 1e9 + 5, holds: [] }, { host: 'b' }]);
});

const prefixesOf = (text) => range(text.length).map((length) => text.slice(0, length));
const aHost = fc.constantFrom('10.0.1.1', '10.0.1.12', '10.0.1.123');

test('a table of versions that is cut at any byte proves nothing that the whole would not', async () => {
  const aRow = fc.record({
    ring: fc.constantFrom('object', 'object-1'),
    host: aHost,
    port: fc.constantFrom(62, 6200),
    device: fc.constantFrom('sda', 'sdaa'),
    version: fc.integer({ min: 1, max: 500 }),
  });
  const titles = fc.shuffledSubarray(['ring', 'host', 'port', 'device', 'version'], { minLength: 5 });
  const forms = fc.constantFrom(',', '\t', ';', 'json');
  const isProvedBy = (whole) => (cut) =>
    whole.some(
      (row) => ['ring', 'host', 'port', 'device'].every((key) => row[key] === cut[key]) && row.version >= cut.version,
    );
  const holds = async (rows, columns, form) => {
    const cells = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
    const lines = form === 'json' ? rows.map((row) => JSON.stringify(row)) : cells.map((line) => line.join(form));
    const text = `${lines.join('\n')}\n`;
    expect((await loadReports([text])).versions).toMatchObject(rows);
    const { versions } = await loadReports(prefixesOf(text));
    expect(versions.filter((row) => !isProvedBy(rows)(row))).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(fc.array(aRow, { minLength: 1, maxLength: 2 }), titles, forms, holds), RUNS);
});

test("swift-recon's output that is cut at any byte says nothing that the whole does not", async () => {
  const aServer = fc.record({
    rings: fc.constant({ 'object.ring.gz': md5Of('') }),
    endedAt: fc.integer({ min: 1, max: 2e9 }),
    failures: fc.constantFrom({}, { b: { sda: 12 } }),
    mounted: fc.dictionary(fc.constantFrom('sda', 'sdb'), fc.boolean(), { noNullPrototype: true }),
  });
  const holds = async (host, server) => {
    const text = reconText(1e9, { [`${host}:6200`]: server });
    const whole = (await loadReports([text])).servers;
    for (const prefix of prefixesOf(text)) {
      for (const [key, { mounts = [], ...answers }] of (await loadReports([prefix])).servers) {
        for (const [question, answer] of Object.entries(answers))
          if (answer && question !== 'emptyDisks') expect(answer).toEqual(whole.get(key)[question]);
        for (const [device, isMounted] of mounts) expect(isMounted).toBe(server.mounted[device]);
      }
    }
  };
  await fc.assert(fc.asyncProperty(aHost, aServer, holds), { ...RUNS, numRuns: RUNS.numRuns / 4 });
  for (const prefix of prefixesOf(reconOf('a', [DISK, { ...DISK, device: 'sdb' }]))) {
    const { disks } = await loadUsage(prefix).catch(() => ({ disks: [] }));
    for (const disk of disks) expect(disk).toMatchObject({ used: 4e12, size: 8e12 });
  }
});

test('a host report gives back what the host said', async () => {
  const counts = fc.dictionary(fc.nat(2 ** 26).map(String), fc.integer({ min: 1, max: 4096 }), { minKeys: 1 });
  const holds = async (objects) => {
    const { hosts } = await loadReports([hostReportText({ host: 'a', time: 1, disks: { sda: { objects } } })]);
    const list = hosts.get('a').disks[0].partitions.objects;
    expect(list.trim().split(' ')).toEqual(Object.entries(objects).map((entry) => entry.join(':')));
  };
  await fc.assert(fc.asyncProperty(counts, holds), RUNS);
});

// Each would take minutes if a pattern went back over its input, and so pass the tests' time limit.
const LEAD = '[2001-09-09 01:46:40] Checking \n-> http://a:1/recon/';
test.for([
  ['escaped quotes', `${LEAD}ringmd5: {'${"\\'".repeat(9e5)}`],
  ['mixed quotes', `${LEAD}diskusage: [{${'"\\'.repeat(9e5)}`],
  ['a long path', `${LEAD}ringmd5: {'${'a'.repeat(2e6)}': 'b'}`],
  ['open lists', `${LEAD}diskusage: [{'a': ${'['.repeat(2e6)}`],
  ['colons', `${LEAD}x\n-> http://${':1'.repeat(2e6)}`],
  ['spaces', `${LEAD}ringmd5: {${' '.repeat(2e6)}x`],
  ['spaces before a comment', `ring\thost\tversion\nobject\ta\t1${' '.repeat(2e6)}x # y\n`],
  ['blank lines between JSON', `{"a": 1}${' \n'.repeat(3e5)}{`],
  ['end marks', `ring-builder-host-report 1 a 1\n${'end \n'.repeat(1e6)}`],
])('%s are read in one pass', async ([, text]) => {
  expect((await loadReports([text])).versions).toEqual([]);
  await expect(loadUsage(text)).rejects.toMatchObject({ name: 'BuilderError' });
});
