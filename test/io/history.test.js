import { addDevices, encodeBuilder, listHistory, removeDevices, rollback, setWeight } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, grid, host, range, rowsOf, settled } from '../support/rings.js';

const FIRST = built(grid(4, 1, 1), { replicas: 1, keepVersions: 2 });
const countOn = (builder, id) => rowsOf(builder).filter((row) => row.includes(id)).length;

test('the history keeps a trace of accepted data loss, long after that version is gone', ({ folder }) => {
  const lost = settled(removeDevices(FIRST, 'd0'), { allowDataLoss: true });
  const later = range(4).reduce((builder, turn) => settled(setWeight(builder, 'd1', 110 + 10 * turn)), lost);
  folder.write('x.builder', encodeBuilder(later));
  expect(folder.run('history x.builder').stdout).toMatch(/ DATA LOSS accepted in 64 partitions; 1 device removed\n/);
  const versions = listHistory(folder.path('x.builder'), folder.builder());
  expect(versions.map(({ version, lostPartitions }) => [version, lostPartitions])).toEqual([
    [2, 64],
    [5, 0],
    [6, 0],
  ]);
});

test('a rollback that loses data leaves one too, and leave that was not needed leaves none', () => {
  const grown = settled(addDevices(FIRST, host(5, 1, 1)), { allowDataLoss: true });
  const { builder } = rollback(removeDevices(grown, 'd4'), FIRST.ring, { allowDataLoss: true, confirmed: true });
  expect(builder.log.map(({ lostPartitions }) => lostPartitions)).toEqual([undefined, countOn(grown, 4)]);
});
