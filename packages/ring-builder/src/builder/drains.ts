import { countReplicas } from 'ring-reader/internal';
import { forEachPartition } from '../model/host-report.js';
import { rowOf } from '../placement/tables.js';
import type { Drain } from './arrival-record.js';
import type { Builder } from './builder.js';
import { requireRing } from './builder.js';
import type { Sighting } from './sightings.js';
import { partiesTo } from './waits.js';

/** What the host reports show of each device that a Swift ring is draining. */
export function followDrains(builder: Builder, sightings: ReadonlyMap<number, Sighting>, now: number): Drain[] {
  const { table, provenance } = requireRing(builder);
  const draining = builder.swiftFormat === null ? [] : provenance.retiringIds.filter((id) => sightings.has(id));
  const held = draining.length > 0 ? countReplicas(table) : [];
  const known = new Map(builder.arrival?.drains?.map((drain) => [drain.id, drain]));
  return draining.map((id) => {
    const { disk, role, obstacle } = sightings.get(id) ?? {};
    const before = known.get(id) ?? { id, left: 0, since: now };
    // A time in the future was set by a wrong clock.
    const since = Math.floor(Math.min(before.since, now));
    if (!disk || !role) return { ...before, since, obstacle };
    let left = Number(held[id] === 0 && disk.updates.some((folder) => folder === role.updatesFolder));
    forEachPartition(disk.partitions[role.dataFolder] ?? '', (partition) => {
      if (partition >= table.partitionCount || !rowOf(table, partition).includes(id)) left++;
    });
    const hasMoved = left < before.left || (before.left === 0 && left > 0);
    return { id, left, since: hasMoved ? Math.floor(now) : since };
  });
}

/**
 * By device id: when each draining device that has data to shed was last seen to shed some, in Unix seconds. Without a
 * host report, any move that arrives counts.
 */
export function drainProgress(builder: Builder): Map<number, number> {
  const { ring, arrival } = builder;
  const progress = new Map<number, number>();
  if (!ring || !arrival || ring.provenance.retiringIds.length === 0) return progress;
  const { involved } = partiesTo(builder);
  const sources = new Set(arrival.awaited.length > 0 ? ring.inFlight?.source : []);
  for (const id of ring.provenance.retiringIds) {
    const drain = arrival.drains?.find((one) => one.id === id);
    const since = (involved[id] ?? (sources.has(id) ? arrival.awaited[0] : undefined))?.since;
    if (drain?.left) progress.set(id, drain.since);
    else if (since !== undefined && (!drain || drain.obstacle))
      progress.set(id, Math.max(since, arrival.lastArrivalAt));
  }
  return progress;
}
