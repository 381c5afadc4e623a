import { replicasOf, type Table } from 'ring-reader/internal';
import { isCoded } from '../../model/erasure-code.js';
import { invariant } from '../../notices/errors.js';
import { inBatches } from '../in-batches.js';
import { isInPlace } from '../rules/pins.js';
import { Row } from '../rules/row.js';
import type { Survey } from '../rules/survey.js';
import type { Solution } from '../solver/solve.js';
import type { Start } from '../solver/start.js';
import { countDown, mustRenumber } from '../solver/start.js';
import { replicaIndexOf, sameRow } from '../tables.js';
import type { Round } from './round.js';

/** Reads a round back from the two tables alone, and throws if it breaks a rule. Nothing unchecked is published. */
export function checkRound(start: Start, solution: Solution, round: Round, after: Survey): void {
  const { layout, before, old, locked, dead } = start;
  const { table } = round;
  const forcedGains = new Int32Array(layout.deviceCount);
  const row = new Row(layout);
  let moves = 0;

  const isForced = (partition: number): boolean => {
    const length = replicasOf(before, partition);
    const mayRepeat = old.misspread[partition] === 1;
    const first = partition * before.width;
    let forced = length !== replicasOf(table, partition);
    for (let index = 0; index < length && !forced; index++) {
      const id = before.cells[first + index];
      // A forced replica cannot stay, so one that is still at its index is not the cause.
      if (id === table.cells[partition * table.width + index]) continue;
      forced = dead[layout.deviceOf[id]] === 1 || (mayRepeat && countOf(before, partition, id) > 1);
    }
    return forced;
  };

  const isDraining = ({ devices, length }: Row): boolean =>
    devices.subarray(0, length).some((device) => layout.high[device] === 0);

  const checkRenumberedRow = (partition: number): void => {
    const forced = isForced(partition);
    invariant(round.moved[partition] === 1 && (forced || !locked[partition]), 'a locked partition stays put');
    for (let index = 0; index < table.width; index++) {
      const id = table.cells[partition * table.width + index];
      if (id === before.cells[partition * before.width + index]) continue;
      invariant(countOf(table, partition, id) === 1, 'no partition names a device twice');
      invariant(isInPlace(layout.pins, id, index), 'a new fragment is where its index is pinned');
      if (forced) forcedGains[layout.deviceOf[id]]++;
      moves++;
    }
  };

  const checkRow = (partition: number): void => {
    const forced = isForced(partition);
    const length = replicasOf(table, partition);
    let gained = 0;
    for (let index = 0; index < length; index++) {
      const id = table.cells[partition * table.width + index];
      if (!forced && id === before.cells[partition * before.width + index]) continue;
      const oldIndex = replicaIndexOf(before, partition, id);
      invariant(countOf(table, partition, id) === 1, 'no partition names a device twice');
      invariant(oldIndex < 0 || oldIndex === index || oldIndex >= length, 'a replica that stays keeps its index');
      if (oldIndex >= 0) continue;
      gained++;
      const to = layout.deviceOf[id];
      if (forced) forcedGains[to]++;
      else {
        invariant(gained === 1 && !locked[partition], 'a partition moves one replica at most, and none while locked');
        // A swap that ends in spread cannot have harmed it.
        if (!after.misspread[partition]) continue;
        row.load(before, partition);
        const from = row.devices[index];
        invariant(
          row.allowsMove(from, to) || (row.allowsEntry(from, to) && isDraining(row)),
          'no swap makes spread worse',
        );
      }
    }
    invariant(round.moved[partition] === Math.min(gained, 1), 'the partitions that moved get locked');
    moves += gained;
  };

  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (sameRow(before, table, partition)) continue;
      invariant(round.moved[partition] === 1 || table.cellCount !== before.cellCount, 'every changed row was surveyed');
      if (start.down && countDown(start, before, partition) + countDown(start, table, partition) > 0) {
        invariant(isForced(partition), 'a partition with a device that is down makes no optional move');
      }
      if (mustRenumber(start, partition)) checkRenumberedRow(partition);
      else checkRow(partition);
    }
  });
  invariant(moves === round.moves + round.freeSteps && moves <= solution.moves, 'the reported moves are the real ones');
  invariant(!isCoded(layout.terms.code) || after.misplacedCount <= old.misplacedCount, 'fragments stay in place');
  invariant(after.held[layout.root] === table.cellCount, 'every cell names a device');
  for (let device = 0; device < layout.deviceCount; device++) {
    const most = Math.max(old.held[device], solution.quota[device]) + 1 + forcedGains[device];
    invariant(after.held[device] <= (dead[device] ? 0 : most), 'no device is overfilled, and dead ones are empty');
  }
}

function countOf({ cells, width }: Table, partition: number, id: number): number {
  let count = 0;
  for (let cell = partition * width; cell < (partition + 1) * width; cell++) if (cells[cell] === id) count++;
  return count;
}
