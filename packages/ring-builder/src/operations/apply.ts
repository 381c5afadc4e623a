import type { Builder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { departedOf } from '../builder/departed.js';
import { differingFields } from '../builder/device-changes.js';
import type { DeviceNotes } from '../builder/device-notes.js';
import { areOtherDisks, withSerialOf } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import {
  asDead,
  asDraining,
  isDown,
  isDraining,
  isInService,
  isLiving,
  withInventoryState,
} from '../builder/health.js';
import type { Match } from '../builder/match-inventory.js';
import { matchInventory } from '../builder/match-inventory.js';
import { metaAsCell } from '../input/inventory/format-inventory.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { addressKey, type DeviceInfo, infoOf, mergeLabels, serialKey } from '../model/device.js';
import { hostKey } from '../model/host.js';
import { joinsRings, meansDown } from '../model/states.js';
import { BuilderError } from '../notices/errors.js';
import { findLargeDrain } from '../review/cuts.js';
import { heldBy, refusalOf } from '../review/finding.js';
import { withDevices } from './device-list.js';
import { followingReplication } from './edit.js';

export interface ApplyOptions extends ClockOptions {
  /** Allows an inventory that drains more than a quarter of the weight, as a cut-off file would. */
  allowLargeDrain?: boolean;
  /** Takes a new serial at a known address for a new spelling of the old one, and not for a new disk. */
  sameDisks?: boolean;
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
  const applied = applyMatch(builder, matchInventory(builder, inventory), options);
  const [held] = heldBy('apply', findLargeDrain(builder, applied), { confirmed: options.allowLargeDrain });
  if (held) throw refusalOf(held);
  return applied;
}

export function applyMatch(builder: Builder, { listings, unlisted }: Match, options: ApplyOptions): Builder {
  const now = Math.floor(secondsOf(options.now));
  const edited: BuilderDevice[] = [];
  const added: (DeviceInfo & DeviceNotes)[] = [];
  const departed = new Set(departedOf(builder).map(({ id }) => id));
  const hasLeft = (device: BuilderDevice): boolean => departed.has(device.id) && isDraining(device);
  for (const { known, given, info, row } of listings) {
    const isSwap = known !== undefined && !options.sameDisks && areOtherDisks(known, row);
    if (isSwap) edited.push(asDead(known));
    if (known && !isSwap) {
      const device = withSerial(known, row);
      const next = withInventoryState(device, updated(device, given), row.state ?? 'active', now);
      // A source that has left the ring is taken back only for news that its readers need, such as a new address.
      const isNews = !hasLeft(known) || differingFields(known, next).some((field) => field !== 'serial');
      if (isNews) edited.push(next);
    } else if (joinsRings(row.state) && !row.mayBeSystemDisk) {
      const device = withSerialOf(row, known ? infoOf(updated(known, given)) : info);
      added.push(meansDown(row.state) ? { ...device, downSince: now } : device);
    }
  }
  // Nothing can be copied from a disk whose address another has taken.
  const taken = new Set(unlisted.length > 0 ? edited.filter(isLiving).map(addressKey) : []);
  const leaving = unlisted
    .filter(isLiving)
    .map((device) => (taken.has(addressKey(device)) ? asDead(device) : asDraining(device)));
  return dropUnpublishedDrains(withDevices(builder, [...leaving, ...edited], added));
}

function withSerial(known: BuilderDevice, row: InventoryDevice): BuilderDevice {
  return serialKey(known) === serialKey(row) ? known : withSerialOf(row, known);
}

function updated(known: BuilderDevice, { host, meta, labels, ...given }: Partial<DeviceInfo>): BuilderDevice {
  const newHost = host !== undefined && hostKey(host) !== hostKey(known.host) ? host : undefined;
  return {
    ...known,
    ...followingReplication(known, { host: newHost, port: given.port }),
    ...given,
    host: newHost ?? known.host,
    ...(meta !== undefined && meta !== metaAsCell(known.meta) && { meta }),
    labels: mergeLabels(known.labels, labels),
  };
}

/** A device that no ring has had has nothing to drain. */
function dropUnpublishedDrains(builder: Builder): Builder {
  const published = new Set([...(builder.ring?.devices ?? []), ...departedOf(builder)].map(({ id }) => id));
  const devices = builder.devices.filter((device) => !isDraining(device) || published.has(device.id));
  return devices.length === builder.devices.length ? builder : { ...builder, devices };
}

/** The devices that the builder is to keep. Applying them changes nothing. */
export function inventoryOf(builder: Builder): (DeviceInfo & { serial?: string; state?: 'down' })[] {
  return builder.devices
    .filter(isInService)
    .map((device) => ({ ...withSerialOf(device, infoOf(device)), ...(isDown(device) && { state: 'down' as const }) }));
}
