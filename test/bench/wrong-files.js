// Files of the wrong kind or with a fault on every line, each of 32 MiB or just within one of the other limits.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { workbook } from '../input/workbooks.js';
import { figure, freshFolder, ours, runIn, startTable, timeCommand } from './measure.js';

const FULL = 32 * 2 ** 20 - 1000;
const HEADER = 'zone,host,device,weight\n';
const USAGE_HEADER = 'host,device,used,size\n';
const CLUSTER = 'inventory: disks.csv\nrings:\n';

/** `unit` is a text, or gives one for each number. It is repeated `count` times, or until the file is full. */
function repeated(head, unit, { tail = '', count = Infinity } = {}) {
  if (typeof unit === 'string') return head + unit.repeat(Math.min(count, (FULL - head.length) / unit.length)) + tail;
  const parts = [];
  for (let size = head.length; parts.length < count && size < FULL - 2000; size += parts.at(-1).length) {
    parts.push(unit(parts.length));
  }
  return head + parts.join('') + tail;
}

function sheetOf(rows, columns) {
  const titles = HEADER.trim()
    .split(',')
    .map((title) => `<c t="inlineStr"><is><t>${title}</t></is></c>`);
  return workbook({
    Disks: `<row>${titles.join('')}</row>${`<row>${'<c><v>1</v></c>'.repeat(columns)}</row>`.repeat(rows)}`,
  });
}

const answer = (host) => `-> http://h${host}:6200/recon/diskusage: [`;
const wrongRow = (row) => `,h ${row},a/${row},${row}x`;

/** By the kind of file that they are given as. */
const WRONG_FILES = {
  inventory: {
    'a log': () => repeated('', (line) => `Dec 24 10:00:00 store${line} kernel: all is well\n`),
    'line breaks': () => repeated(HEADER, '\r', { tail: 'x' }),
    'one letter a row': () => repeated(HEADER, 'x\n'),
    'short rows': () => repeated(HEADER, (row) => `1,h${row},a,1\n`),
    'one row of commas': () => repeated(HEADER, ',', { tail: 'x' }),
    'one cell': () => repeated(HEADER, 'x'),
    'an open quotation mark': () => repeated(`${HEADER}"`, `${'x'.repeat(600)}\n`),
    'wrong in every cell': () => repeated(HEADER, (row) => `${wrongRow(row)}\n`, { count: 65_000 }),
    'wide quoted rows': () => repeated(HEADER, (row) => `${wrongRow(row)}${',"a note and more"'.repeat(28)}\n`),
    "another tool's CSV": () => repeated('name,size\n', (row) => `"${row}","${'x'.repeat(500)}"\n`),
    'many empty cells': () => repeated(HEADER, (row) => `${wrongRow(row)}${','.repeat(34)}\n`, { count: 65_000 }),
    'words in columns': () => repeated('zone host device weight\n', `${'x '.repeat(300)}\n`),
    'fewer words in columns': () => repeated('zone host device weight\n', `${'x '.repeat(38)}\n`, { count: 65_000 }),
    Markdown: () => repeated('|zone|host|device|weight|\n|-|-|-|-|\n', `${'|x'.repeat(37)}|\n`, { count: 65_000 }),
    'a JSON list of numbers': () => repeated('[', '1,', { tail: '1]' }),
    'a shorter JSON list': () => repeated('[', '1,', { tail: '1]', count: 720_000 }),
    'a JSON list of maps': () => repeated('[', '{},', { tail: '{}]', count: 360_000 }),
    'a YAML list': () => repeated('', '- x\n', { count: 720_000 }),
    'a YAML map': () => repeated('', (key) => `key${key}: x\n`, { count: 720_000 }),
    'a YAML set': () => repeated('{', (key) => `k${key},`, { tail: '}', count: 720_000 }),
    "another tool's JSON": () =>
      repeated('[', (id) => `{"id":${id},${[...'abcdefghi'].map((key) => `"${key}":"${id}"`)}},\n`, {
        tail: '{}]',
        count: 65_000,
      }),
    'a deep YAML tree': () =>
      repeated(
        '',
        (key) => `k${key}:\n${[...'abcdefghij'].map((inner) => ` ${inner}: ${key}${'x'.repeat(30)}\n`).join('')}`,
        { count: 65_000 },
      ),
    'a full workbook': () => sheetOf(65_000, 11),
    'a larger workbook': () => sheetOf(65_000, 60),
    'one YAML text': () => repeated('a: ', 'x '),
  },
  usage: {
    'short rows': () => repeated(USAGE_HEADER, (row) => `h${row},a,1,1\n`),
    'wrong in every row': () => repeated(USAGE_HEADER, (row) => `h${row},a,${row}x,-1\n`, { count: 65_000 }),
    'endless answers': () => repeated('', (host) => `${answer(host)}{'device': 'a', 'mounted': True}]\n`),
    'an endless answer': () => repeated(answer(1), '{}, '),
    'open braces': () => repeated(answer(1), "{'a "),
  },
  cluster: {
    'endless rings': () => repeated(CLUSTER, (ring) => `  r${ring}: {}\n`),
    'many rings': () => repeated(CLUSTER, (ring) => `  r${ring}: { partPower: 1 }\n`, { count: 50_000 }),
    'unknown keys': () => repeated('', (key) => `key${key}: x\n`, { count: 360_000 }),
    'many rules': () =>
      repeated(`${CLUSTER}  a:\n    partPower: 1\n    rules:\n`, '    - level: x\n', { count: 360_000 }),
  },
};

/** A usage file that is refused only warns. */
const COMMANDS = {
  inventory: [['apply', 'x.builder', 'wrong'], 2],
  usage: [['show', 'x.builder', '--usage', 'wrong'], 0],
  cluster: [['sync', 'wrong'], 2],
};

export function benchWrongFiles({ folder: root, runs }) {
  const printRow = startTable('Refusing a wrong file', ['Given as', 'File', 'Time', 'Memory']);
  for (const [kind, files] of Object.entries(WRONG_FILES)) {
    for (const [name, make] of Object.entries(files)) {
      const folder = freshFolder(join(root, 'wrong'));
      writeFileSync(join(folder, 'wrong'), make());
      writeFileSync(join(folder, 'disks.csv'), `${HEADER}1,a,a,1`);
      runIn(folder, ours('create', 'x.builder', '--part-power', 4));
      const [command, exitCode] = COMMANDS[kind];
      const { ms, megabytes } = timeCommand(folder, ours(...command), runs, [exitCode]);
      printRow([kind, name, figure(ms, ' ms'), figure(megabytes, ' MB')]);
    }
  }
}
