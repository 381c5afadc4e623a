import { countReplicas, indexById } from 'ring-reader/internal';
import type { Disk } from '../analysis/fill/disks.js';
import { DEVIATIONS } from '../analysis/fill/measurement.js';
import type { Projection } from '../analysis/fill/projection.js';
import { restOfWay } from '../analysis/fill/transfers.js';
import { withCauses } from '../analysis/fill/usage-warnings.js';
import type { Builder } from '../builder/builder.js';
import { isDown, isLiving } from '../builder/health.js';
import { largest, median, sum } from '../collections.js';
import { diskKey } from '../model/device.js';
import { printable } from '../text/safe-text.js';
import { say } from '../text/wording.js';
import { counted } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';
import { asWayTo } from './overfill.js';

/** A disk that must still shed more than this part of its replicas has had its weight cut. */
const CLEAR_EXCESS = 0.05;

/**
 * Holds a drain or a cut in weight if a sender or a receiver has no usage figure. Otherwise losing a figure would lift the
 * hold that it caused. Other moves are held only if a receiver without a figure is likely to be too full, judged by its
 * peers, or if an earlier run was held for its fill. `tooFull` has the disks of such earlier holds, by `diskKey`.
 */
export function findUnjudgedFill(
  projection: Projection,
  ring: number,
  maxFill: number,
  tooFull: ReadonlySet<string>,
): Finding[] {
  const { measurement, disks } = projection;
  const { builder, diskOf } = measurement.rings[ring];
  const receives = (disk: Disk): boolean => (disks.get(disk)?.optional[ring] ?? 0) > 0;
  if (![...diskOf.values()].some(receives)) return [];
  const shrinking = shrinkingIds(builder);
  const mayOverfill = overfillGuesser(projection, ring, maxFill);
  const wasTooFull = (disk: Disk): boolean => receives(disk) && tooFull.has(diskKey(disk.device));
  const unknown = builder.devices.flatMap((device) => {
    const disk = diskOf.get(device.id);
    if (!disk || disk.figure || isDown(device)) return [];
    if (wasTooFull(disk)) return disk;
    // A disk that had no replicas yet need not have been measured.
    if (!disk.doubt && sum(disk.held, Number) === 0) return [];
    const isAtStake = receives(disk) && (shrinking.size > 0 || mayOverfill(disk, device.weight));
    return isAtStake || shrinking.has(device.id) ? disk : [];
  });
  if (unknown.length === 0) return [];
  const cause = say`It is unknown whether ${shrinking.size > 0 ? 'this drain or cut in weight fits' : 'these moves fit'}, as ${printable(measurement.usage.name)} has no figure that counts for ${counted(unknown.length, 'disk')} involved: ${withCauses(unknown)}.`;
  return finding('FILL_UNKNOWN', cause, {
    kind: unknown.some(wasTooFull) ? 'risky' : undefined,
    wayOut: 'Measure again, and mark a disk that is out of reach as down.',
    devices: unknown.map(({ device }) => device),
    ...asWayTo(builder),
  });
}

/** Whether a disk without a figure could end past the max fill, if it is like the ring's other disks. */
function overfillGuesser(
  { measurement, disks }: Projection,
  ring: number,
  maxFill: number,
): (disk: Disk, weight: number) => boolean {
  const { builder, diskOf } = measurement.rings[ring];
  const sizesPerWeight = builder.devices.flatMap(({ id, weight }) => {
    const size = diskOf.get(id)?.figure?.size;
    return size && weight > 0 ? size / weight : [];
  });
  const bytesPerWeight = sizesPerWeight.length > 0 ? median(sizesPerWeight) : Infinity;
  return (disk, weight) => {
    const spread = (DEVIATIONS * measurement.scatter) / Math.sqrt(Math.max(1, sum(disk.held, Number)));
    const { peak = 0, start = 0 } = disks.get(disk) ?? {};
    return peak + start * spread > weight * bytesPerWeight * maxFill;
  };
}

/**
 * The living devices that must shed replicas because their weight was cut. After the first round the ring has the new
 * weight, so the cut shows only in the moves that remain: a few devices shed much, and many gain a little. Growth looks the
 * other way round.
 */
function shrinkingIds(builder: Builder): Set<number> {
  const { ring } = builder;
  const rest = restOfWay(builder);
  if (!ring || !rest) return new Set();
  const [published, held] = [indexById(ring.devices), countReplicas(ring.table)];
  const senders = builder.devices.filter((device) => isLiving(device) && rest.lost[device.id] > 0);
  const cut = senders.filter(({ id, weight }) => weight === 0 || weight < published[id]?.weight);
  const over = senders.filter(
    ({ id, correction }) => correction === undefined && rest.lost[id] > held[id] * CLEAR_EXCESS,
  );
  const receivers = builder.devices.filter(({ id }) => rest.gained[id] > 0);
  const isUnderWay =
    (ring.provenance.remainingMoves ?? 0) > 0 &&
    sum(senders, ({ weight }) => weight) < sum(receivers, ({ weight }) => weight) &&
    largest(over, ({ id }) => rest.lost[id] / held[id]) > largest(receivers, ({ id }) => rest.gained[id] / held[id]);
  return new Set([...cut, ...(isUnderWay ? over : [])].map(({ id }) => id));
}
