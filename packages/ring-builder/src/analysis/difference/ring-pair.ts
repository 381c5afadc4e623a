import type { Moves } from 'ring-reader/internal';
import { countReplicas, type Device, NO_DEVICE, type RingData } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import type { DevicePair } from '../../builder/device-changes.js';
import { pairDevices } from '../../builder/device-changes.js';
import { addressKey } from '../../model/device.js';
import type { Code } from '../../model/erasure-code.js';
import { codeOf, WHOLE_COPIES } from '../../model/erasure-code.js';
import { BASE_LEVELS } from '../../model/levels.js';
import { BuilderError } from '../../notices/errors.js';
import { replicaCountOf } from '../../placement/tables.js';

/** The `id` of a ring that was read from one of Swift's files, which have no lineage that we can trust. */
export const NO_LINEAGE = '';

/** Two rings lined up. A device of either is known by its place in `pairs`. */
export interface RingPair {
  readonly before: RingData;
  readonly after: RingData;
  /** Ids only compare between rings from one builder. */
  readonly matchedBy: 'id' | 'address';
  /** The larger of the two part powers. The other ring's partitions are split to match. */
  readonly partPower: number;
  /** The erasure code, if either ring declares one. A device that keeps a partition under another fragment number has made a move. */
  readonly code: Code;
  readonly levels: readonly string[];
  /** What the later ring has in flight, where that tells which old devices really have the data. */
  readonly inFlight: Moves | undefined;
  readonly isOneRound: boolean;
  readonly pairs: readonly DevicePair[];
  /** By pair: the device as it was last known. Last come sources that had left before either ring. */
  readonly devices: readonly Device[];
  /** By pair: 1 if it left the ring without being drained, and so cannot be copied from. */
  readonly dead: Uint8Array;
  /** By id in each ring: the pair, or −1. */
  readonly pairOfOld: Int32Array;
  readonly pairOfNew: Int32Array;
}

export function pairRings(before: RingData, after: RingData): RingPair {
  if (before.hash !== after.hash) {
    const cause = `One ring hashes keys with ${before.hash} and the other with ${after.hash}`;
    throw new BuilderError('INCOMPARABLE', `${cause}, so their partitions hold unrelated keys and cannot be compared.`);
  }
  const matchedBy = before.id === after.id && before.id !== NO_LINEAGE ? 'id' : 'address';
  let pairs = pairDevices(before.devices, after.devices, matchedBy === 'id' ? ({ id }) => id : addressKey);
  if (before.id === NO_LINEAGE || after.id === NO_LINEAGE) pairs = joinReaddressed(pairs, before, after);

  // Going from a newer version to an older one, the devices that are missing were not there yet.
  const forwards = matchedBy === 'id' && after.version > before.version;
  const retired = new Set(after.retiredIds);
  const isDead = (pair: DevicePair): boolean => {
    if (pair.after || !pair.before) return false;
    return matchedBy === 'id' ? forwards && !retired.has(pair.before.id) : after.id === NO_LINEAGE;
  };
  const inFlight = forwards && before.table.partPower <= after.table.partPower ? after.inFlight : undefined;
  const paired = new Set(before.devices.map(({ id }) => id));
  const departed = inFlight?.departed.filter(({ id }) => !paired.has(id)) ?? [];
  const indexBy = (side: keyof DevicePair): Int32Array => {
    const pairOf = new Int32Array(NO_DEVICE + 1).fill(-1);
    for (const [index, pair] of pairs.entries()) if (pair[side]) pairOf[pair[side].id] = index;
    return pairOf;
  };
  return {
    before,
    after,
    matchedBy,
    partPower: Math.max(before.table.partPower, after.table.partPower),
    code: codeOfBoth(before, after),
    levels: isPublished(after) ? after.provenance.levels : BASE_LEVELS,
    inFlight,
    isOneRound: after.version === before.version + 1,
    pairs,
    devices: [...pairs.flatMap((pair) => pair.after ?? pair.before ?? []), ...departed],
    dead: Uint8Array.from([...pairs.map((pair) => Number(isDead(pair))), ...departed.map(() => 0)]),
    pairOfOld: indexBy('before'),
    pairOfNew: indexBy('after'),
  };
}

/** Whether a builder made the ring. One that a program has put together has no provenance. */
export function isPublished(ring: RingData): ring is PublishedRing {
  return 'provenance' in ring;
}

function codeOfBoth(before: RingData, after: RingData): Code {
  const known = [after, before].filter(isPublished).find(({ provenance }) => provenance.erasureCode !== null);
  return known && replicaCountOf(before.table) === replicaCountOf(after.table)
    ? codeOf(known.provenance)
    : WHOLE_COPIES;
}

/** Swift reuses ids, so one id at two addresses is one device only if it kept most of its cells. */
function joinReaddressed(pairs: DevicePair[], { table: old }: RingData, { table }: RingData): DevicePair[] {
  if (old.cells.length !== table.cells.length || pairs.every(({ before, after }) => before && after)) return pairs;
  const held = countReplicas(old);
  const kept = new Int32Array(NO_DEVICE + 1);
  for (let cell = 0; cell < table.cells.length; cell++) {
    if (old.cells[cell] === table.cells[cell]) kept[old.cells[cell]]++;
  }
  const gone = new Map(pairs.flatMap((pair) => (pair.before && !pair.after ? [[pair.before.id, pair] as const] : [])));
  return pairs.filter(({ before, after }) => {
    const twin = !before && after && 2 * kept[after.id] > held[after.id] ? gone.get(after.id) : undefined;
    if (twin) twin.after = after;
    return !twin;
  });
}
