import { expect, test } from 'vitest';
import { devicesIn, refusal, WITH_RACKS, warningsOf } from './support.js';

const hosts = (...lines) => `zone: 1\nhosts:\n${lines.map((line) => `  ${line}\n`).join('')}`;
const disks = (...lines) => hosts('h:', '  disks:', ...lines.map((line) => `    ${line}`));
const brief = (text) =>
  devicesIn(text)
    .map(({ host, port, device, weight, state }) =>
      [`${host}/${device}`, port, weight, state].filter((part) => part !== undefined).join(' '),
    )
    .join(', ');

test('the usual words are known, and others only warn', () => {
  const words = ['DEAD', 'Decommissioning', 'In service', '', 'offline', 'dead?'];
  const text = `zone,host,disk,size,Status\n${words.map((word, index) => `1,h,d${index},1,${word}`).join('\n')}`;
  expect(devicesIn(text).map(({ state }) => state)).toEqual([
    'failed',
    'draining',
    'active',
    'active',
    undefined,
    undefined,
  ]);
  expect(warningsOf(text).STATE_UNKNOWN).toContain('"offline" on line 6 and "dead?" on line 7');
});

test('only a disk that is leaving needs no weight', () => {
  const text = 'zone,host,disk,size,state\n1,h,a,,failed\n1,h,b,-,drain\n1,h,c,4TB,failed\n';
  expect(brief(text)).toBe('h/a 0 failed, h/b 0 draining, h/c 4 failed');
  expect(brief(disks('a: {state: failed}'))).toBe('h/a 0 failed');
  expect(refusal(`${text}1,h,d,,offline`)).toMatch(/line 5: the weight is empty/);
});

test.for([
  [disks('sd{a..c}: 16TB', 'sdb: {state: failed}'), 'h/sda 16, h/sdb 16 failed, h/sdc 16'],
  [disks('b: draining', '"{a..d}": 8', '"{b..c}": 4'), 'h/a 8, h/b 4 draining, h/c 4, h/d 8'],
  [
    hosts('h{1..2}: {port: 7, weight: 8, disks: "{a..b}"}', 'h2: {disks: {b: {state: failed}}}'),
    'h1/a 7 8, h1/b 7 8, h2/a 7 8, h2/b 7 8 failed',
  ],
  [hosts('h{1..2}: {weight: 8, disks: a}', 'h2: {weight: 4}'), 'h1/a 8, h2/a 4'],
  [hosts('h{1..2}: {port: 7, weight: 8, disks: a}', 'h2: {disks: b}'), 'h1/a 7 8, h2/a 7 8, h2/b 7 8'],
  [hosts('h{1..2}: {weight: 8, disks: a}', 'h1: {weight: 4, disks: b}'), 'h1/a 8, h2/a 8, h1/b 4'],
  [
    hosts('h{1..2}: {weight: 8, disks: [a, b]}', 'h2: {failed: [a, b]}'),
    'h1/a 8, h1/b 8, h2/a 8 failed, h2/b 8 failed',
  ],
  [hosts('h: {weight: 8, disks: "{a..c}", failed: a, draining: "{a..b}"}'), 'h/a 8 failed, h/b 8 draining, h/c 8'],
  ['zone: 1\nweight: 8\ndisks: [{host: g, name: "{a..b}"}, {host: h, name: a}]', 'g/a 8, g/b 8, h/a 8'],
  [
    disks('sd{c..e}1: {size: 8, port: "{6010..6012}"}', 'sdd1: failed'),
    'h/sdc1 6010 8, h/sdd1 6011 8 failed, h/sde1 6012 8',
  ],
  [hosts('h: {port: "{1..2}", size: 8, disks: "{a..b}"}'), 'h/a 1 8, h/b 2 8'],
  [disks('a: {size: 8, status: {smart: passed}}'), 'h/a 8'],
])('%j', ([text, expected]) => {
  expect(brief(text)).toBe(expected);
});

test('a disk that is added beside a range is in its rack', () => {
  const text = hosts(
    'h{1..1}: {rack: r, weight: 8, disks: a}',
    'g{1..2}: {rack: s, weight: 8, disks: a}',
    'g2: {disks: {b: 4}}',
  );
  expect(devicesIn(text, WITH_RACKS).at(-1)).toMatchObject({ device: 'b', labels: { rack: 's' } });
});

test('replication ports pair with disks too', () => {
  expect(devicesIn(disks('d{1..2}: {size: 1, replicationPort: "{7..8}"}'))).toMatchObject([
    { replicationPort: 7 },
    { replicationPort: 8 },
  ]);
});

test.for([
  [hosts('h:', '  disks: {a: 1}', '  failed: b'), /line 5: "b" is listed as failed, but this host has no such disk/],
  [hosts('h: {weight: 1, disks: ["{a..c}", b, b]}'), /h:6200\/b is a duplicate/],
  [disks('"{a..c}": 1', '"{c..e}": 1'), /line 6: h:6200\/c is a duplicate of the device on line 5/],
  [disks('"{a..c}": {size: 1, port: "{1..2}"}'), /line 5: "{1..2}" gives 2 ports for 3 disks/],
  [hosts('h{1..2}: {weight: 8, disks: a}', 'h2: {disks: {a: {wieght: 4}}}'), /line 4: "wieght" is not known/],
])('%j is refused', ([text, message]) => {
  expect(refusal(text)).toMatch(message);
});
