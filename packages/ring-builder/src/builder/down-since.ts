import { counted } from '../words.js';
import { type Builder, type BuilderDevice, isDown } from './builder.js';

// A device that is down cannot be reached now, and will be back with its data.

/** The `downSince` of a device that only a ring file says is down, as those hold no times. */
export const SINCE_UNKNOWN = 0;

/** The device, down since the given time, or up if there is none. */
export function withDownSince({ downSince, ...device }: BuilderDevice, since: number | undefined): BuilderDevice {
  return since === undefined ? device : { ...device, downSince: Math.floor(since) };
}

/** What the newest ring does not say yet, such as "4 devices down, 1 device back up". Empty if it says all. */
export function describeDownChanges({ ring, devices }: Pick<Builder, 'ring' | 'devices'>): string {
  const wasDown = new Set(ring?.provenance.downIds);
  const changed = devices.filter((device) => device.state !== 'removed' && isDown(device) !== wasDown.has(device.id));
  const down = changed.filter(isDown).length;
  const up = changed.length - down;
  return [down > 0 && `${counted(down, 'device')} down`, up > 0 && `${counted(up, 'device')} back up`]
    .filter(Boolean)
    .join(', ');
}

/** Swift's default `reclaim_age`: how long it keeps the tombstone of a deleted object. */
const TOMBSTONE_SECONDS = 7 * 24 * 3600;

/** Whether a disk that has been away since then may hold objects of whose deletion no trace is left. */
export function hasMissedDeletions(awaySince: number | undefined, now: number): boolean {
  return awaySince !== undefined && awaySince !== SINCE_UNKNOWN && now - awaySince > TOMBSTONE_SECONDS;
}
