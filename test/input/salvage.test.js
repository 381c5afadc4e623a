import { readFileSync } from 'node:fs';
import { readCluster } from 'ring-builder';
import { expect } from 'vitest';
import { checkInventoryIsKnown, rethrowForFile } from '../../packages/ring-builder/src/cluster-file/cluster.ts';
import { parseClusterFile } from '../../packages/ring-builder/src/cluster-file/parse.ts';
import { test } from '../support/harness.js';

const RINGS = 'rings: { object: { partPower: 4, port: 6200 } }\n';
const HEADER = 'zone,host,device,weight,serial,state';
const DEAD = '1,h1,a,8TB,S1,failed';
const LIVE = '1,h1,b,8TB,S2,';
const conflict = (ours, theirs) => ['<<<<<<< HEAD', ...ours, '=======', ...theirs, '>>>>>>> topic'];
const nameOf = ({ host, device }) => `${host}/${device}`;

async function salvage(folder, inventory, { name = 'disks.csv', rings = RINGS } = {}) {
  if (name) folder.write(name, inventory);
  const inline = `\n${String(inventory).replace(/^(?![<=>]{7})/gm, '  ')}`;
  const path = folder.write('cluster.yaml', `inventory: ${name || inline}\n${rings}`);
  const cluster = (await readCluster(path)).cluster;
  checkInventoryIsKnown(cluster);
  await expect(parseClusterFile(readFileSync(path), path, readFileSync).catch(rethrowForFile)).rejects.toThrow(
    cluster.fault.message,
  );
  const [{ devices, deadRows }] = cluster.rings;
  const dead = deadRows.map(nameOf).sort();
  if (rings === RINGS)
    expect(
      devices
        .filter(({ state }) => state === 'failed')
        .map(nameOf)
        .sort(),
    ).toEqual(dead);
  return { dead, listed: devices.map(nameOf).sort(), waiting: cluster.doubtedDeaths, rings: cluster.rings };
}

test.for([
  ['a slip in a weight', ['2,h2,a,8TBB,S3,']],
  ['a weight without a unit', ['2,h2,a,8,S3,']],
  ['an empty zone', [',h2,a,8TB,S3,']],
  ['a cell too many', ['2,h2,a,8,TB,S3,x']],
  ["a spreadsheet's error", ['#N/A,h2,a,8TB,S3,']],
  ['an open quotation mark', ['2,h2,a,8TB,"S3,']],
  ['a conflict', conflict(['2,h2,a,8TB,S3,'], ['2,h2,a,9TB,S3,'])],
  ['a marker that was left over', ['>>>>>>> topic']],
  ['rows that contradict each other', ['2,h2,a,8TB,S3,', '2,h2,a,8TB,S4,']],
  ['one serial on two hosts', ['2,h2,a,8TB,S3,', '3,h3,a,8TB,S3,']],
  ['a NUL', ['2,h2,a,8TB,S\0,']],
])('%s costs only its own rows, wherever it stands', async ([, rows], { folder }) => {
  for (const place of [0, 1, 2]) {
    const text = [HEADER, ...[DEAD, LIVE].toSpliced(place, 0, ...rows)].join('\n');
    expect(await salvage(folder, text)).toMatchObject({ dead: ['h1/a'], listed: ['h1/a', 'h1/b'], waiting: [] });
  }
});

test.for([
  ['is unreadable', ['1,h1,a,8TBB,S1,failed'], [3]],
  ['has a cell too many', ['1,h1,a,8,TB,S1,failed'], [3]],
  ['is doubled by a living row', [DEAD, '1,H1,a,8TB,,'], [3]],
  ['is doubled by an unreadable row', [DEAD, '1,h1,a,8TBB,,'], [3]],
  ['is doubled by a row that cannot be split', [DEAD, '1,h1,a,8,TB,,x'], [3]],
  ['is doubled by a row with an open quotation mark', ['1,h1,a,8TB,",', DEAD], [4]],
  ["has another disk's serial", [DEAD, '2,h2,a,8TB,s1,'], [3]],
  ['is on one side of a conflict', conflict([DEAD], []), [4]],
  ['is on the other side', conflict(['1,h1,a,8TB,S1,'], [DEAD]), [6]],
  ['is on the sides with two serials', conflict([DEAD], ['1,h1,a,8TB,S9,failed']), [4, 6]],
])('a death that %s changes nothing, and is named', async ([, rows, waiting], { folder }) => {
  const found = await salvage(folder, [HEADER, LIVE, ...rows].join('\n'));
  expect(found).toMatchObject({ dead: [], listed: ['h1/b'], waiting });
});

test.for([
  ['twice', [DEAD, DEAD]],
  ['on both sides of a conflict', conflict([DEAD], ['1,h1,a,,S1,dead'])],
  ['on both sides, and not in their base', conflict([DEAD, '||||||| base', '1,h1,a,8TB,S1,'], [DEAD])],
  ['below two stray quotation marks', ['2,h2,a,8TB,"3,', '2,h2,c,8TB,S5,', DEAD, '2,h2,b,8TB,"4,']],
  ['beside a slip in the decimal mark', ['2,h2,a,"7,5TB",S3,', '1,h1,a,7.5TB,S1,failed']],
  ['beside a short row', ['1,h1,a,8,123,failed', '2,h2,a,8', '2,h2,b,8,124,']],
  ['in a zone that is spelt in two ways', ['01,h2,a,8TB,S3,', DEAD]],
])('a death that is stated %s is beyond doubt', async ([, rows], { folder }) => {
  expect(await salvage(folder, [HEADER, ...rows].join('\n'))).toMatchObject({ dead: ['h1/a'], waiting: [] });
});

test('the sides of a conflict are never read as one list, even where no ring selects its markers', async ({
  folder,
}) => {
  const text = [HEADER, LIVE, ...conflict([DEAD], [])].join('\n');
  const rings = 'rings: { object: { partPower: 4, select: { zone: 1 } } }';
  expect(await salvage(folder, text, { rings })).toMatchObject({ dead: [], waiting: [4] });
});

test("a disk's unreadable row for one ring is not taken for a death by its row for another", async ({ folder }) => {
  const text =
    'zone,host,device,weight,state,ring\n1,h1,a,1,failed,x\n1,h1,a,1x,,y\n1,h1,b,1,failed,x\n1,h1,c,1,failed,';
  const rings = 'rings: { x: { partPower: 4, select: { ring: x } }, y: { partPower: 4, select: { ring: y } } }';
  const found = await salvage(folder, text, { rings });
  expect(found).toMatchObject({ dead: ['h1/b', 'h1/c'], listed: ['h1/b'], rings: [{}, { devices: [] }] });
});

const tree = (...lines) =>
  ['weight: 8TB', 'zone: 1', 'hosts:', '  h1:', '    disks: [a, b]', '    failed: a', ...lines].join('\n');

test.for([
  ['a slip in a weight', tree('  h2:', '    disks: { a: 8TBB }'), ['h1/a']],
  ['a misspelt key', tree('  h2:', '    wieght: 4TB', '    disks: [a]', '    failed: a'), ['h1/a']],
  ['a mark for no disk', tree('  h2:', '    disks: [a]', '    failed: [a, z]'), ['h1/a']],
  [
    'a state given twice',
    tree('  h2:', '    disks:', '      a:', '        state: failed', '        state: ok'),
    ['h1/a'],
  ],
  ['a host given twice', tree('  h2:', '    disks: { a: failed }', '  h2:', '    disks: [a]'), ['h1/a']],
  ['a conflict', tree('  h2:', '    disks: [a, b]', ...conflict(['    failed: a'], ['    failed: b'])), ['h1/a']],
  ["the dead disk's host given twice", tree('  h1:', '    disks: [a, b]'), []],
  ['a fault above the dead disk', tree('wieght: 4TB'), []],
])('in a tree, %s reaches only what is under it', async ([, text, dead], { folder }) => {
  for (const name of ['disks.yaml', '']) expect(await salvage(folder, text, { name })).toMatchObject({ dead });
});

test('JSON on one line is judged device by device', async ({ folder }) => {
  const disk = (device, weight) => ({ zone: 1, host: 'h1', device, weight, state: 'failed' });
  const text = JSON.stringify([disk('a', 8), disk('b', '8x')]);
  expect(await salvage(folder, text, { name: 'disks.json' })).toMatchObject({ dead: ['h1/a'] });
});

test.for([tree('  h2: [a'), `${tree()}\n---\n${tree()}`])('nothing is sure in %j', async (text, { folder }) => {
  expect(await salvage(folder, text, { name: 'disks.yaml' })).toMatchObject({ listed: [] });
});

test.for([
  'decimal: x\nrings: { object: { partPower: 4 } }',
  conflict(['rings: { a: { partPower: 4 } }'], ['rings: { b: { partPower: 4 } }']).join('\n'),
])(
  'a fault that leaves in doubt how to read the inventory, or which rings there are, is thrown: %j',
  async (rings, { folder }) => {
    await expect(salvage(folder, `${HEADER}\n${DEAD}`, { rings })).rejects.toThrow(/cluster.yaml line 2/);
  },
);

test('a slip in a thousand rows leaves the others sure, but a large file of such rows is given up', async ({
  folder,
}) => {
  const withSlips = (serial) =>
    [HEADER, ...Array.from({ length: 1100 }, (_, row) => `1,h ${row},a,8TB,${serial},`), DEAD].join('\n');
  expect(await salvage(folder, withSlips(''))).toMatchObject({ dead: ['h1/a'] });
  await expect(salvage(folder, withSlips('x'.repeat(4000)))).rejects.toThrow('at least 1,000 errors');
});
