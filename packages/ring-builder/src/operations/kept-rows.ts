import { survey } from '../placement/rules/survey.js';
import { resized, rowOf } from '../placement/tables.js';
import type { SolvedRound } from './solve-round.js';

/**
 * The round without its moves in these partitions. It is for those that cannot be read: on their dead disks they come
 * back with any of them, while new, empty replicas would hide that they are lost.
 */
export function withRowsKept(round: SolvedRound, partitions: readonly number[] = []): SolvedRound {
  const { layout, start, placement } = round;
  if (!start || partitions.length === 0) return round;
  const table = resized(placement.table, placement.table.cellCount);
  const moved = placement.moved.slice();
  let undone = 0;
  for (const partition of partitions) {
    const [old, row] = [rowOf(start.before, partition), rowOf(table, partition)];
    undone += row.filter((id) => !old.includes(id)).length;
    row.set(old);
    moved[partition] = 0;
  }
  const { moves, forcedMoves, remainingMoves } = placement;
  const counts = { moves: moves - undone, forcedMoves: forcedMoves - undone, remainingMoves: remainingMoves + undone };
  return {
    ...round,
    lostPartitions: 0,
    placement: { ...placement, ...counts, table, moved, after: survey(layout, table) },
  };
}
