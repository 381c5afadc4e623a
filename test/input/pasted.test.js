import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { devicesIn, refusal, warningsOf } from './support.js';

const ONE_DISK = [{ zone: '1', host: 'a', device: 'sda', weight: 8 }];
const YAML = 'zone: 1\nhosts:\n  a:\n    disks: { sda: 8 }\n';
const tableWith = (mark, ...rows) =>
  ['zone host device weight', '1 a sda 8', ...rows].map((row) => `${row.replaceAll(' ', mark)}\n`).join('');

test.for([
  ['CSV', `\`\`\`csv\n${tableWith(',')}\`\`\`\n`],
  ['columns', `Here it is:\n\n\`\`\`\n${tableWith('  ')}\`\`\``],
  ['YAML', `~~~yaml\n${YAML}~~~\n`],
])('a fence around %s is skipped', ([, text]) => {
  expect(devicesIn(text)).toEqual(ONE_DISK);
});

test('a fence hides no row, keeps the lines, and stays inside a quoted cell', () => {
  expect(refusal(`\`\`\`\n${tableWith(',')}\`\`\`\n1,a,sdb,x\n`)).toMatch(/^in line 5: weight "x"/);
  expect(devicesIn('zone,host,device,weight,meta\n1,a,sda,8,"see\n```\nlog"\n')[0].meta).toBe('see\n```\nlog');
});

test.for([`${YAML}---\n`, `---\n${YAML}---\n# the end\n...\n`, `---\n---\n${YAML}`])(
  'an empty YAML document does not count: %j',
  (text) => expect(devicesIn(text)).toEqual(ONE_DISK),
);

test('a second YAML document is refused, even after an empty one', () => {
  expect(refusal(`${YAML}---\n---\n${YAML}`)).toMatch(/^in line 7: this is a second YAML document/);
});

test.for([',', ';', '\t', '|', '  '])("a spreadsheet's error is no comment and no label, between %j", (mark) => {
  for (const error of ['#N/A', '#REF!', '#NV', '#¡VALOR!']) {
    for (const row of [`${error} a sdb 8`, `1 a ${error} 8`]) {
      expect(refusal(tableWith(mark, row))).toContain(`holds the error "${error}"`);
    }
  }
  expect(devicesIn(tableWith(mark, '#1 a sdb 8', '#NVMe a sdc 8'))).toEqual(ONE_DISK);
});

test("a terminal's colours and a web page's no-break spaces are passed over", () => {
  expect(devicesIn(`\x1b[1m${tableWith('  ').replace('sda', '\x1b[0;32msda\x1b[0m')}`)).toEqual(ONE_DISK);
  expect(devicesIn(YAML.replace(/^ +|: /gm, (gap) => gap.replaceAll(' ', '\xa0')))).toEqual(ONE_DISK);
  expect(devicesIn(`meta: "a:\xa0b"\n${YAML}`)[0].meta).toBe('a:\xa0b');
});

test('a zone in full-width letters is no second zone', () => {
  expect(refusal(tableWith(',', '１ b sda 8'))).toMatch(/^in line 3: zone "１" differs only in case or spelling/);
});

test('an error is never taken for a serial', () => {
  const text = 'zone,host,device,weight,serial\n1,a,sda,8,#REF!\n';
  expect(devicesIn(text)).toEqual(ONE_DISK);
  expect(warningsOf(text)).toHaveProperty('SERIAL_UNREADABLE');
});

test('a row that Markdown strikes out gets a warning', () => {
  const text = '| zone | host | device | weight |\n|-|-|-|-|\n| 1 | a | ~~sda~~ | 8 |\n';
  expect(devicesIn(text)).toEqual(ONE_DISK);
  expect(warningsOf(text).ROW_STRUCK_OUT).toContain('on line 3');
});

test.for(['├─sda1', '└─sda1', '|-sda1', '`-sda1'])("the branch %s of lsblk's tree is no disk", (name) => {
  expect(refusal(tableWith('  ', `1 a ${name} 8`))).toMatch(/^in line 3: .*`lsblk -d`/);
});

test('a nested branch is no disk either, but a name that only begins with a bar is', () => {
  const table = (name) => `zone,host,device,weight\n1,a,"${name}",8\n`;
  for (const name of ['| `-root', '│ └─root']) expect(refusal(table(name))).toContain('`lsblk -d`');
  for (const name of ['|-', '| a', '` a']) expect(devicesIn(table(name))).toMatchObject([{ device: name }]);
});

test('the refusal of /dev/sdb says what to write', () => {
  expect(refusal(tableWith(',', '1 a /dev/sdb 8'))).toContain('mounted on: for "/srv/node/sdb", write "sdb".');
});
