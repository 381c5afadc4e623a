import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Builder, PublishedRing } from './builder.js';
import type { FormerDevice } from './device-notes.js';
import { withSerialOf } from './device-notes.js';
import type { BuilderDevice } from './health.js';
import { isLiving } from './health.js';

/** For this long, going back to a weight undoes an edit. Later it is a new edit like any other. */
const RECENT_SECONDS = 30 * 24 * 3600;

/** The builder, with a record of the weights and devices that `next` gives up. `known` has its devices before any left. */
export function withFormerDevices(
  builder: Builder,
  known: readonly BuilderDevice[],
  next: PublishedRing,
  now: number,
): Builder {
  const [published, listed] = [builder.ring?.devices ?? [], next.devices].map((devices) => indexById(devices));
  const latest = known.filter(isLiving).flatMap((device): FormerDevice | [] => {
    const { id } = device;
    const isChanged = published[id] && published[id].weight !== listed[id]?.weight;
    return isChanged ? withSerialOf(device, { id, weight: published[id].weight, until: Math.floor(now) }) : [];
  });
  const sources = indexById(next.inFlight?.departed ?? []);
  const kept = [...(builder.formerDevices ?? []), ...latest].filter(
    ({ id, weight, serial, until }) =>
      (sources[id] && serial !== undefined) ||
      // Only strict `sync` holds a new weight, and so needs the old ones.
      (builder.strict && (listed[id] ?? sources[id]) && weight > 0 && now - until <= RECENT_SECONDS),
  );
  const { formerDevices: _, ...rest } = builder;
  return kept.length > 0 ? { ...rest, formerDevices: kept } : rest;
}

/** Returns a test of whether a device has a weight that it had lately. */
export function recentWeightTest({ formerDevices = [] }: Builder, now: number): (device: Device) => boolean {
  const keyOf = ({ id, weight }: Pick<Device, 'id' | 'weight'>): string => `${id} ${weight}`;
  const recent = new Set(formerDevices.filter(({ until }) => now - until <= RECENT_SECONDS).map(keyOf));
  return (device) => device.weight > 0 && recent.has(keyOf(device));
}
