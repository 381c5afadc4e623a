import type { Device } from 'ring-reader/internal';
import type { InventoryState } from '../model/states.js';
import type { DeviceNotes } from './device-notes.js';

// A device's health is its state, and whether it is down: out of reach for now, but expected back with its data.
// Inventories and ring files spell health in their own ways. This file translates, and answers every question about
// it, so no other file compares states.

/**
 * The values are public and stored. Elsewhere the code says "draining" and "dead".
 * - `retiring`: draining. It leaves the ring once it is empty.
 * - `removed`: dead. It leaves at the next rebalance, and cannot be copied from.
 */
export type DeviceState = 'active' | 'retiring' | 'removed';

export interface BuilderDevice extends Device, DeviceNotes {
  readonly state: DeviceState;
}

/** Health as a ring file has it: the ids of the listed devices that are not simply active. */
export interface HealthLists {
  readonly retiringIds: readonly number[];
  readonly removedIds: readonly number[];
  readonly downIds: readonly number[];
}

interface Meaning {
  canBeRead: boolean;
  isInService: boolean;
  inInventory: InventoryState;
  inRing: keyof HealthLists | null;
  /** What reports say of a device that enters this state. */
  onEntry: HealthChange;
}

const STATES: Record<DeviceState, Meaning> = {
  active: { canBeRead: true, isInService: true, inInventory: 'active', inRing: null, onEntry: 'back in service' },
  retiring: {
    canBeRead: true,
    isInService: false,
    inInventory: 'draining',
    inRing: 'retiringIds',
    onEntry: 'draining',
  },
  removed: { canBeRead: false, isInService: false, inInventory: 'failed', inRing: 'removedIds', onEntry: 'failed' },
};

export const DEVICE_STATES = Object.keys(STATES) as DeviceState[];

export const isInService = ({ state }: BuilderDevice): boolean => STATES[state].isInService;
export const isLiving = ({ state }: BuilderDevice): boolean => STATES[state].canBeRead;
export const isDead = (device: BuilderDevice): boolean => !isLiving(device);
export const isDraining = (device: BuilderDevice): boolean => isLiving(device) && !isInService(device);
/** A device that was given up as dead is no longer waited for. */
export const isDown = (device: BuilderDevice): boolean => device.downSince !== undefined && isLiving(device);

export const asInService = (device: BuilderDevice): BuilderDevice => ({ ...device, state: 'active' });
export const asDraining = (device: BuilderDevice): BuilderDevice => ({ ...device, weight: 0, state: 'retiring' });
/** It keeps its weight, so that the removal can be undone. */
export const asDead = (device: BuilderDevice): BuilderDevice => ({ ...device, state: 'removed' });

/** The `downSince` of a device that only a ring file says is down, as those hold no times. */
export const SINCE_UNKNOWN = 0;

/** The device, down since the given time, or up if there is none. */
export function withDownSince({ downSince, ...device }: BuilderDevice, since: number | undefined): BuilderDevice {
  return since === undefined ? device : { ...device, downSince: Math.floor(since) };
}

/** What an inventory's row would say of the device. */
export function inventoryStateOf(device: BuilderDevice): InventoryState {
  return isDown(device) ? 'down' : STATES[device.state].inInventory;
}

/** The device as a row with that state leaves it. `edited` is the device with the row's other cells. */
export function withInventoryState(
  known: BuilderDevice,
  edited: BuilderDevice,
  state: InventoryState,
  now: number,
): BuilderDevice {
  const up = asInService(withDownSince(edited, undefined));
  switch (state) {
    case 'active':
      return up;
    case 'failed':
      return asDead(known);
    case 'draining':
    case 'spare':
      return isDead(known) ? known : asDraining(up);
    case 'down':
      // A row has one state, so "down" does not end a drain that is under way.
      return withDownSince(isDraining(known) ? asDraining(up) : up, known.downSince ?? now);
  }
}

export function idsWhere(
  { devices }: { devices: readonly BuilderDevice[] },
  test: (device: BuilderDevice) => boolean,
): number[] {
  return devices.filter(test).map(({ id }) => id);
}

export function healthListsOf(builder: { devices: readonly BuilderDevice[] }): HealthLists {
  const idsIn = (list: keyof HealthLists): number[] => idsWhere(builder, ({ state }) => STATES[state].inRing === list);
  return { retiringIds: idsIn('retiringIds'), removedIds: idsIn('removedIds'), downIds: idsWhere(builder, isDown) };
}

/** A ring's devices, with the health that its lists give them. */
export function withHealthFrom(lists: HealthLists, devices: readonly Device[]): BuilderDevice[] {
  const down = new Set(lists.downIds);
  const stateOf = new Map<number, DeviceState>();
  for (const state of DEVICE_STATES) {
    const { inRing } = STATES[state];
    for (const id of inRing ? lists[inRing] : []) stateOf.set(id, state);
  }
  return devices.map((bare) => {
    const state = stateOf.get(bare.id) ?? 'active';
    const device = { ...bare, ...(down.has(bare.id) && { downSince: SINCE_UNKNOWN }), state };
    return isDraining(device) && device.weight > 0 ? asInService(device) : device;
  });
}

/** Swift's default `reclaim_age`: how long it keeps the tombstone of a deleted object. */
const TOMBSTONE_SECONDS = 7 * 24 * 3600;

/** Whether a disk that has been away since then may hold objects of whose deletion no trace is left. */
export function hasMissedDeletions(awaySince: number | undefined, now: number): boolean {
  return awaySince !== undefined && awaySince !== SINCE_UNKNOWN && now - awaySince > TOMBSTONE_SECONDS;
}

/** The ring's devices that are dead or down. */
export function absentIdsOf({ provenance }: { provenance: HealthLists }): number[] {
  return [...provenance.removedIds, ...provenance.downIds];
}

export type HealthChange = 'failed' | 'draining' | 'back in service' | 'down' | 'back up';

/** What has become of a device: of its state first, and then of an outage. */
export function healthChangesOf(old: BuilderDevice, now: BuilderDevice): HealthChange[] {
  const changes: HealthChange[] = old.state === now.state ? [] : [STATES[now.state].onEntry];
  return isLiving(now) && isDown(old) !== isDown(now) ? [...changes, isDown(now) ? 'down' : 'back up'] : changes;
}
