import { linkSync, openSync } from 'node:fs';
import {
  addDevices,
  encodeBuilder,
  encodeRing,
  rebalance,
  removeDevices,
  setInfo,
  setWeight,
  updateBuilder,
} from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, errorOf, grid, host, toCsv } from '../support/rings.js';

// Commands that could destroy something, or misreport what they did.

const start = built(grid(4, 2, 2), { hash: 'md5', minPartHours: 1 });

test('a hand-written inventory is kept beside the one that replaces it', async ({ folder }) => {
  await folder.save(start);
  const handWritten = `# Bought in May\n${toCsv(grid(4, 2, 2))}`;
  folder.write('disks.csv', handWritten);
  expect(folder.run('inventory x.builder disks.csv').stderr).toContain('kept as disks.csv.old-1');
  expect(String(folder.read('disks.csv.old-1'))).toBe(handWritten);
  folder.run('set-weight x.builder d0 90');
  expect(folder.json('inventory x.builder disks.csv')).toMatchObject({ kept: null, warnings: [] });
});

test('no output replaces an input, or a file of another kind', async ({ folder }) => {
  await folder.save(start);
  folder.write('disks.csv', toCsv(grid(4, 2, 2)));
  folder.write('book', Buffer.from('PK\x03\x04 and so on'));
  folder.write('notes.txt', 'Remember the milk.\n');
  folder.write('keys.html', '<html>\n');
  linkSync(folder.path('keys.html'), folder.path('alias.html'));
  folder.run('export-swift x.builder out.ring.gz');
  for (const [command, cause] of [
    ['inventory x.builder book', 'is not an inventory'],
    ['inventory x.builder notes.txt', 'is not an inventory'],
    ['inventory x.builder new.xlsx', 'named like a workbook'],
    ['inventory x.builder x.ring', 'is a ring file'],
    ['plan x.builder disks.csv --html disks.csv', 'is not a page'],
    ['diff x.builder --html notes.txt', 'is not a page'],
    ['compare disks.csv --keys-file keys.html --html alias.html', 'this command reads'],
    ['export-swift x.builder disks.csv', "is not one of Swift's rings"],
    ['export-swift out.ring.gz out.ring.gz', 'this command reads'],
  ]) {
    expect(folder.refuses(command)).toContain(cause);
  }
});

test('when nothing can be printed, exit code 2 still means that nothing changed', async ({ folder }) => {
  await folder.save(addDevices(start, host(5, 1, 1)));
  const stdio = ['ignore', openSync('/dev/full', 'w'), 'pipe'];
  expect(folder.run('rebalance x.builder --json', { stdio, expected: [3] }).stderr).toContain(
    'The change was made all the same',
  );
  expect(folder.builder().ring.version).toBe(2);
  for (const command of ['show x.builder --json', 'dump x.ring', 'rebalance x.builder']) {
    expect(folder.run(command, { stdio, expected: [2] }).stderr).toContain('Cannot write to standard output');
  }
});

test.for([
  {},
  { host: undefined },
  { zone: 1, host: undefined },
  { id: null },
  { labels: { rack: undefined } },
  { labels: {} },
  { meta: '' },
  '',
  '-',
  '_',
  undefined,
])('the selector %j is refused', (selector) => {
  for (const edit of [removeDevices, (...args) => setWeight(...args, 0), (...args) => setInfo(...args, { zone: 1 })]) {
    expect(errorOf(() => edit(start, selector)).code).toBe('BAD_INPUT');
  }
});

test('true and false are keys like any other, and weights may be sizes', async ({ folder }) => {
  await folder.save(start);
  const { results } = folder.json('lookup x.ring --handoffs false x -a true');
  expect(results.map(({ key, handoffs }) => [key, handoffs.length])).toEqual([
    ['false', 13],
    ['x', 13],
    ['true', 13],
  ]);
  folder.run('add-device x.builder z1-10.9.9.9/a 8TB');
  folder.run('add-device x.builder --zone 1 --host 10.9.9.9 --device b --weight 960GB');
  folder.run('set-weight x.builder d0 1TiB');
  expect([16, 17, 0].map((id) => folder.builder().devices[id].weight)).toEqual([8, 0.96, 1.09951162778]);
});

test('a dry run of a rollback shows the cost, and what it would need', async ({ folder }) => {
  await folder.save(start);
  const { report } = await updateBuilder(folder.path('x.builder'), (builder) =>
    rebalance(addDevices(builder, host(1, 3, 1))),
  );
  folder.run('set-weight x.builder d0 90');
  const before = folder.snapshot();
  expect(folder.json('rollback x.builder --dry-run')).toMatchObject({
    moves: report.moves,
    warnings: [{ code: 'NEEDS_CONFIRMATION' }, { code: 'PARTITIONS_LOCKED' }, { code: 'CLOCK_BEHIND' }],
  });
  expect(folder.snapshot()).toEqual(before);
  expect(folder.refuses('rollback x.builder')).toContain('--yes');
});

test.for([1, 2])(
  'after a checkout of an old builder and ring %i, the advised recover works',
  async (ringVersion, { folder }) => {
    await folder.save(start);
    const rings = [start.ring];
    for (const meta of ['a', 'b'])
      rings.push(
        (await updateBuilder(folder.path('x.builder'), (builder) => rebalance(setInfo(builder, 'd0', { meta }))))
          .builder.ring,
      );
    folder.write('x.builder', encodeBuilder(start));
    folder.write('x.ring', encodeRing(rings[ringVersion - 1]));
    folder.run(/`ring-builder (recover .*?)`/.exec(folder.refuses('rebalance x.builder'))[1]);
    expect(folder.json('rebalance x.builder')).toMatchObject({ changed: false, version: 3 });
  },
);
