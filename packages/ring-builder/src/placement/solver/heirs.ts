import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import { groupBy } from '../../collections.js';
import type { Start } from './start.js';

/**
 * By device: the one that should get its replicas, which is itself unless it is dead and has been replaced. A
 * replacement is an empty device on the same host, with the same name or else the closest share. Like any preference
 * among moves that cost the same, this cannot change their number.
 */
export function findHeirs({ layout, old, dead }: Start): Int32Array {
  const heirOf = Int32Array.from(dead.keys());
  if (!dead.includes(1)) return heirOf;
  const byId = indexById(layout.terms.devices);
  const deviceAt = (device: number): Device => byId[layout.idOf[device]];
  const isEmpty = (device: number): boolean => old.held[device] === 0 && layout.high[device] > 0;
  const spare = groupBy(heirOf.filter(isEmpty), (device) => deviceAt(device).host);
  const gone = heirOf.filter((device) => dead[device] && old.held[device] > 0);
  for (const byName of [true, false]) {
    for (const device of gone.filter((device) => heirOf[device] === device)) {
      const candidates = spare.get(deviceAt(device).host) ?? [];
      const place = byName
        ? candidates.findIndex((other) => deviceAt(other).device === deviceAt(device).device)
        : closestIn(candidates, (other) => Math.abs(layout.ideal[other] - old.held[device]));
      if (place >= 0) [heirOf[device]] = candidates.splice(place, 1);
    }
  }
  return heirOf;
}

function closestIn(candidates: number[], distanceOf: (device: number) => number): number {
  const distances = candidates.map(distanceOf);
  return distances.indexOf(Math.min(...distances));
}

/** What each device would hold if heirs had their replicas already, so that their quotas come out as those. */
export function inherited(held: Int32Array, heirOf: Int32Array): Int32Array {
  const after = held.slice();
  for (const [device, heir] of heirOf.entries()) if (heir !== device) [after[heir], after[device]] = [held[device], 0];
  return after;
}
