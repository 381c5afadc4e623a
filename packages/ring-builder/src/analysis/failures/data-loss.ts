import type { Device, Table } from 'ring-reader/internal';
import { NO_DEVICE, replicasOf } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { idsWhere, isDead } from '../../builder/health.js';
import { ringAsKnown } from '../../builder/in-flight.js';
import { markIds } from '../../model/device.js';
import type { Code } from '../../model/erasure-code.js';
import { codeOf, isCoded } from '../../model/erasure-code.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { inBatches } from '../../placement/in-batches.js';
import { amount, counted } from '../../text/words.js';
import { presenceNow } from './presence.js';

/** The fewest replicas whose loss can leave a partition unreadable. */
export function fatalLoss({ fragments, needed }: Code, replicas: number): number {
  return (replicas / fragments) * (fragments - needed + 1);
}

/** Says whether a partition is unreadable without the devices that `isGone` marks with 1, by id. */
export function isUnreadable(
  table: Table,
  { fragments, needed }: Code,
  partition: number,
  isGone: Uint8Array,
): boolean {
  const first = partition * table.width;
  const end = first + replicasOf(table, partition);
  let left = 0;
  for (let fragment = 0; fragment < fragments; fragment++) {
    let cell = first + fragment;
    while (cell < end && isGone[table.cells[cell]]) cell += fragments;
    if (cell < end) left++;
  }
  return left < needed;
}

/** The partitions that cannot be read without the given devices. A NO_DEVICE cell counts as absent too. */
function unreadablePartitions(table: Table, code: Code, goneIds: readonly number[]): number[] {
  if (goneIds.length === 0) return [];
  const isGone = markIds([...goneIds, NO_DEVICE]);
  const partitions: number[] = [];
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (isUnreadable(table, code, partition, isGone)) partitions.push(partition);
    }
  });
  return partitions;
}

/** The partitions of the builder's ring that cannot be read without these devices, by default its dead ones. */
export function unreadableWithout(
  builder: Builder,
  devices: readonly Device[] = builder.devices.filter(isDead),
): number[] {
  const ids = devices.map(({ id }) => id);
  return builder.ring ? unreadablePartitions(builder.ring.table, codeOf(builder), ids) : [];
}

/** Says how many partitions are lost with the dead devices, or returns false if none is. */
export function describeLoss(builder: Builder, lost = unreadableWithout(builder).length): string | false {
  const code = codeOf(builder);
  const fate = isCoded(code)
    ? `would be unreadable, as removed devices leave them fewer than ${code.needed} different fragments`
    : 'would keep none of their old copies, as all are on removed devices';
  return lost > 0 && `${amount(lost)} of ${counted(2 ** builder.partPower, 'partition')} ${fate}.`;
}

/** Warns of partitions that stay readable without the dead devices only if their moves in flight have arrived. */
export function warnOfStranded(builder: Builder, now: number): Warning[] {
  const deadIds = idsWhere(builder, isDead);
  if (!builder.ring?.inFlight || deadIds.length === 0) return [];
  const [ring, code] = [ringAsKnown(builder, now), codeOf(builder)];
  if (!ring.inFlight) return [];
  // Replication reads from a source even where a proxy does not.
  const { table } = presenceNow(ring, deadIds, { asksSources: true });
  const count = unreadablePartitions(table, code, deadIds).length - unreadableWithout(builder).length;
  return warningsFrom({
    ONLY_COPIES_IN_FLIGHT:
      count > 0 &&
      `Without the removed devices, ${counted(count, 'partition depends', 'partitions depend')} on replicas that may not have arrived, and that no live source can complete. If replication had not finished, that data is lost. Save what you can from the dead devices before you wipe them.`,
  });
}

export const WAYS_OUT_OF_LOSS =
  'If those devices can still be read, drain them instead: `remove-device --undo`, then `set-weight` to 0. If they are gone for good, pass --allow-data-loss.';
