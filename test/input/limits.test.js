import { loadUsage, parseInventory } from 'ring-builder';
import { expect, test } from 'vitest';
import { parseClusterFile } from '../../packages/ring-builder/src/cluster-file/parse.ts';
import { range } from '../support/rings.js';

const HEADER = 'zone,host,device,weight\n';
const each = (count, line) => range(count).map(line).join('');
const asInventory = async (text) => parseInventory(text);
const asCluster = (text) => parseClusterFile(Buffer.from(text), 'cluster.yaml');
const doubling = `x-0: &a0 [a]\n${each(40, (step) => `x-${step + 1}: &a${step + 1} [*a${step}, *a${step}]\n`)}`;

test.for([
  ['1,500,000 lines', asInventory, () => '\r'.repeat(1_500_001)],
  ['100,000 rows', asInventory, () => HEADER + 'x\n'.repeat(100_000)],
  ['2,500,000 cells', asInventory, () => `${HEADER}${','.repeat(2_500_000)}x`],
  ['725,000 keys and items', asInventory, () => `[${'1,'.repeat(725_000)}]`],
  ['100,000 members', asInventory, () => '- x\n'.repeat(100_001)],
  ['10,000 different keys', asInventory, () => each(10_001, (key) => `k${key}: x\n`)],
  ['100,000 rows', loadUsage, () => `host,device,used,size\n${'x\n'.repeat(100_000)}`],
  [
    '140,000 figures',
    loadUsage,
    () => `-> http://a:1/recon/unmounted: []\n${'Not mounted: a on a:1\n'.repeat(140_001)}`,
  ],
  ['1,000 rings', asCluster, () => `rings:\n${each(1001, (ring) => `  r${ring}: {}\n`)}`],
  ['50,000 keys and items outside', asCluster, () => `${doubling}accept: *a40`],
])('more than %s are refused', async ([limit, read, make]) => {
  await expect(read(make())).rejects.toMatchObject({ code: 'TOO_LARGE', message: expect.stringContaining(limit) });
});

test("a spreadsheet's empty rows at the end do not count", () => {
  expect(parseInventory(`${HEADER}1,h,a,1\n${',,,\n'.repeat(2 ** 20)}`).devices).toHaveLength(1);
});

test('an error lists the first thousand faults', async () => {
  const error = await asInventory(HEADER + each(3000, (row) => `1,h ${row},a,1\n`)).catch((thrown) => thrown);
  expect(error.message).toMatch(/^The inventory has at least 1,000 errors/);
  expect(error.problems.map(({ line }) => line)).toEqual(range(1000).map((row) => row + 2));
});
