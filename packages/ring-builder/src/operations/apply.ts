import type { Builder, BuilderDevice } from '../builder/builder.js';
import { type DeviceInfo, mergeLabels } from '../cluster/device.js';
import { sum } from '../collections.js';
import { BuilderError } from '../errors.js';
import type { InventoryDevice } from '../inventory/read-devices.js';
import { metaAsCell } from '../inventory/write.js';
import { counted, percent } from '../words.js';
import { withDevices } from './device-list.js';
import { followingReplication } from './edit.js';
import { matchInventory } from './match-inventory.js';

export interface ApplyOptions {
  /** Allows an inventory that drains more than a quarter of the weight, as a cut-off file would. */
  allowLargeDrain?: boolean;
}

const MOST_UNCONFIRMED_DRAIN = 0.25;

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
  const added: DeviceInfo[] = [];
  for (const { known, given, info, state } of listings) {
    if (state === 'failed') edited.push(...(known ? [{ ...known, state: 'removed' as const }] : []));
    else if (state === 'draining')
      edited.push(...(known && known.state !== 'removed' ? [drained(updated(known, given))] : []));
    else if (known) edited.push(updated(known, given));
    else added.push(info);
  }
  const applied = dropUnpublishedLeavers(withDevices(builder, edited, added));
  const warning = describeLargeDrain(builder, applied);
  if (warning && !options.allowLargeDrain) {
    throw new BuilderError('NEEDS_CONFIRMATION', `${warning} If you mean it, pass --yes.`);
  }
  return applied;
}

function drained(device: BuilderDevice): BuilderDevice {
  return { ...device, weight: 0, state: 'retiring' };
}

function updated(known: BuilderDevice, { host, meta, labels, ...given }: Partial<DeviceInfo>): BuilderDevice {
  return {
    ...known,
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

export function describeLargeDrain(before: Builder, after: Builder): string | undefined {
  const staying = new Set(after.devices.filter(({ weight }) => weight > 0).map(({ id }) => id));
  const weighted = before.devices.filter(({ state, weight }) => state !== 'removed' && weight > 0);
  const leaving = weighted.filter(({ id }) => !staying.has(id));
  const part = sum(leaving, ({ weight }) => weight) / sum(weighted, ({ weight }) => weight);
  if (!(part > MOST_UNCONFIRMED_DRAIN + 1e-9)) return undefined;
  return `This inventory would drain ${counted(leaving.length, 'device')} with ${percent(part)} of the weight. Check that the file is whole.`;
}

/** The devices that the builder is to keep. Applying them changes nothing. */
export function inventoryOf(builder: Builder): DeviceInfo[] {
  return builder.devices.filter(({ state }) => state === 'active').map(({ id, state, ...info }) => info);
}
