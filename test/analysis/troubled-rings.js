import fc from 'fast-check';
import {
  addDevices,
  applyInventory,
  createBuilder,
  inventoryOf,
  markDown,
  rebalance,
  removeDevices,
  setWeight,
} from 'ring-builder';
import { hoursLater, idsOf, range, rowsOf, START } from '../support/rings.js';

// Rings with moves in flight and with dead and down disks, and what is left of them, worked out the slow way.

export const LOCK_HOURS = 10;
const pick = fc.nat(1000);

export const troubledRing = fc.record({
  partPower: fc.integer({ min: 0, max: 4 }),
  data: fc.constantFrom(
    ...[2, 3, 3, 3, 4, 5, 3.5].map((replicas) => ({ replicas })),
    ...['2+1', '2+2', '3+3', '2+4'].map((erasureCode) => ({ erasureCode })),
    { erasureCode: '2+2', duplication: 2 },
  ),
  swiftFormat: fc.constantFrom(null, 1),
  zoneCount: fc.integer({ min: 1, max: 6 }),
  disksByHost: fc.array(fc.integer({ min: 1, max: 2 }), { minLength: 10, maxLength: 14 }),
  // Each is published an hour after the one before it.
  rounds: fc.array(fc.record({ kind: fc.constantFrom('drain', 'drain', 'grow', 'grow', 'kill'), pick }), {
    maxLength: 2,
  }),
  unpublished: fc.array(fc.record({ kind: fc.constantFrom('down', 'kill'), pick }), { maxLength: 1 }),
});

export function builderOf({ data, zoneCount, disksByHost, rounds, unpublished, ...options }) {
  const devices = disksByHost.flatMap((count, number) =>
    range(count).map((disk) => ({ zone: number % zoneCount, host: `h${number}`, device: `d${disk}`, weight: 100 })),
  );
  const blank = createBuilder({ ...options, ...data, hash: 'md5', minPartHours: LOCK_HOURS });
  const edit = (builder, { kind, pick }) => {
    const { id } = builder.devices[pick % builder.devices.length];
    const others = inventoryOf(builder).filter((_, place, all) => place !== pick % all.length);
    return {
      drain: () => applyInventory(builder, others, { allowLargeDrain: true }),
      grow: () => setWeight(builder, { id }, 400),
      kill: () => removeDevices(builder, { id }),
      down: () => markDown(builder, { id }, { now: START }),
    }[kind]();
  };
  const published = rounds.reduce(
    (builder, change, hour) =>
      rebalance(edit(builder, change), { now: hoursLater(hour), ignoreMinPartHours: true, allowDataLoss: true })
        .builder,
    rebalance(addDevices(blank, devices), { now: START }).builder,
  );
  return unpublished.reduce(edit, published);
}

/** The ring's devices, and those that moves still come from. */
export const holdersOf = ({ ring }) => [...ring.devices, ...(ring.inFlight?.departed ?? [])];

const needsByRing = new WeakMap();

/** For each replica of each partition: its device, and then the sources that it may not have arrived from. */
function needsOf(builder) {
  const { ring } = builder;
  if (!needsByRing.has(ring)) {
    const rows = rowsOf(builder).map((row) => row.map((id) => [id]));
    for (const [move, id] of ring.inFlight?.source.entries() ?? [])
      rows[ring.inFlight.partition[move]][ring.inFlight.index[move]].push(id);
    needsByRing.set(ring, rows);
  }
  return needsByRing.get(ring);
}

/** For each partition, the indexes of the replicas that can be read without the given devices. */
export function replicasLeft(builder, goneIds, { haveArrived = false } = {}) {
  const absent = builder.devices.filter(({ state, downSince }) => state === 'removed' || downSince !== undefined);
  const up = new Set(idsOf(holdersOf(builder)));
  for (const id of [...goneIds, ...idsOf(absent)]) up.delete(id);
  const isThere = ([id, ...sources]) =>
    up.has(id) && (haveArrived || sources.every((source) => builder.swiftFormat === null && up.has(source)));
  return needsOf(builder).map((row) => ({
    replicas: row.length,
    left: [...row.keys()].filter((index) => isThere(row[index])),
  }));
}

/** K and M. */
export const codeOf = ({ erasureCode }) => erasureCode?.split('+').map(Number);

export function differentFragments(builder, left) {
  const [data, parity] = codeOf(builder) ?? [];
  return data ? new Set(left.map((index) => index % (data + parity))).size : left.length;
}
