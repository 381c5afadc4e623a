import type { Builder, BuilderDevice } from '../builder/builder.js';
import type { DeviceNotes } from '../builder/device-notes.js';
import { withDownSince } from '../builder/down.js';
import { type ClockOptions, secondsOf } from '../builder/locks.js';
import { matchInventory } from '../builder/match-inventory.js';
import { type DeviceInfo, mergeLabels } from '../cluster/device.js';
import { BuilderError } from '../errors.js';
import type { InventoryDevice } from '../inventory/read-devices.js';
import { metaAsCell } from '../inventory/write.js';
import { findLargeDrain } from '../review/departures.js';
import { stopsFor } from '../review/finding.js';
import { withDevices } from './device-list.js';
import { followingReplication } from './edit.js';

export interface ApplyOptions extends ClockOptions {
  /** Allows an inventory that drains more than a quarter of the weight, as a cut-off file would. */
  allowLargeDrain?: boolean;
}

/**
 * Makes the builder match an inventory. A device that is not listed is drained, and leaves the ring once it is
 * empty. What the inventory does not give stays as it is.
 */
export function applyInventory(
  builder: Builder,
  inventory: readonly InventoryDevice[],
  options: ApplyOptions = {},
): Builder {
  if (inventory.length === 0) throw new BuilderError('BAD_INVENTORY', 'The inventory lists no devices.');
  const { listings, unlisted } = matchInventory(builder, inventory);
  const edited = unlisted.flatMap((device) => (device.state === 'removed' ? [] : drained(device)));
  const added: (DeviceInfo & DeviceNotes)[] = [];
  const now = Math.floor(secondsOf(options.now));
  for (const { known, given, info, state } of listings) {
    if (state === 'failed') edited.push(...(known ? [{ ...known, state: 'removed' as const }] : []));
    else if (state === 'draining')
      edited.push(...(known && known.state !== 'removed' ? [drained(updated(known, given))] : []));
    else if (!known) added.push(state === 'down' ? { ...info, downSince: now } : info);
    else edited.push(state === 'down' ? down(known, given, now) : updated(known, given));
  }
  const applied = dropUnpublishedLeavers(withDevices(builder, edited, added));
  const [stop] = options.allowLargeDrain ? [] : stopsFor('apply', findLargeDrain(builder, applied));
  if (stop) throw new BuilderError('NEEDS_CONFIRMATION', `${stop.message} If you mean it, pass --yes.`);
  return applied;
}

function drained(device: BuilderDevice): BuilderDevice {
  return { ...device, weight: 0, state: 'retiring' };
}

/** A row has one state, so "down" does not end a drain that is under way. */
function down(known: BuilderDevice, given: Partial<DeviceInfo>, now: number): BuilderDevice {
  const device = withDownSince(updated(known, given), known.downSince ?? now);
  return known.state === 'retiring' ? drained(device) : device;
}

function updated(known: BuilderDevice, { host, meta, labels, ...given }: Partial<DeviceInfo>): BuilderDevice {
  return {
    ...withDownSince(known, undefined),
    ...followingReplication(known, { port: given.port }),
    ...given,
    ...(meta !== undefined && meta !== metaAsCell(known.meta) && { meta }),
    labels: mergeLabels(known.labels, labels),
    state: 'active',
  };
}

/** A device that no ring has had has nothing to drain. */
function dropUnpublishedLeavers(builder: Builder): Builder {
  const published = new Set(builder.ring?.devices.map(({ id }) => id));
  const devices = builder.devices.filter(({ id, state }) => state !== 'retiring' || published.has(id));
  return devices.length === builder.devices.length ? builder : { ...builder, devices };
}

/** The devices that the builder is to keep. Applying them changes nothing. */
export function inventoryOf(builder: Builder): (DeviceInfo & { state?: 'down' })[] {
  return builder.devices
    .filter(({ state }) => state === 'active')
    .map(({ id, state, downSince, ...info }) => (downSince === undefined ? info : { ...info, state: 'down' }));
}
