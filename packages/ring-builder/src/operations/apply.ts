import type { Builder, BuilderDevice } from '../builder/builder.js';
import {
  addressKey,
  addressOf,
  checkFields,
  completeDevice,
  type DeviceInfo,
  type DeviceSpec,
  mergeLabels,
} from '../cluster/device.js';
import { metaAsCell } from '../cluster/inventory/write.js';
import { sum } from '../collections.js';
import { BuilderError } from '../errors.js';
import { counted, percent } from '../words.js';
import { withDevices } from './edit.js';

export interface ApplyOptions {
  /** Allows an inventory that drains more than a quarter of the weight, as a cut-off file would. */
  allowLargeDrain?: boolean;
}

const MOST_UNCONFIRMED_DRAIN = 0.25;

/**
 * Makes the builder match an inventory. A device that is not listed is drained, and leaves the ring once it is
 * empty. Meta and replication addresses stay as they are where the inventory does not give them.
 */
export function applyInventory(
  builder: Builder,
  inventory: readonly DeviceSpec[],
  options: ApplyOptions = {},
): Builder {
  if (inventory.length === 0) throw new BuilderError('BAD_INVENTORY', 'The inventory lists no devices.');
  const unlisted = new Map(builder.devices.map((device) => [addressKey(device), device]));
  const listedKeys = new Set<string>();
  const edited: BuilderDevice[] = [];
  const added: DeviceInfo[] = [];
  for (const spec of inventory) {
    const info = completeDevice(spec);
    const key = addressKey(info);
    if (listedKeys.has(key)) {
      throw new BuilderError('DUPLICATE_DEVICE', `Duplicate device: ${addressOf(info)} is listed twice.`);
    }
    listedKeys.add(key);
    const known = unlisted.get(key);
    unlisted.delete(key);
    if (known) edited.push(updated(known, spec, info));
    else added.push(info);
  }
  for (const device of unlisted.values()) {
    if (device.state !== 'removed') edited.push({ ...device, weight: 0, state: 'retiring' });
  }
  const applied = dropUnpublishedLeavers(withDevices(builder, edited, added));
  const warning = describeLargeDrain(builder, applied);
  if (warning && !options.allowLargeDrain) {
    throw new BuilderError('NEEDS_CONFIRMATION', `${warning} If you mean it, pass --yes.`);
  }
  return applied;
}

function updated(known: BuilderDevice, spec: DeviceSpec, { region, zone, weight, ...info }: DeviceInfo): BuilderDevice {
  return {
    ...known,
    region,
    zone,
    weight,
    labels: spec.labels ? mergeLabels(known.labels, checkFields({ labels: spec.labels }).labels) : known.labels,
    state: 'active',
    ...(spec.replicationHost !== undefined && { replicationHost: info.replicationHost }),
    ...(spec.replicationPort !== undefined && { replicationPort: info.replicationPort }),
    ...(spec.meta !== undefined && info.meta !== metaAsCell(known.meta) && { meta: info.meta }),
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
  const drained = weighted.filter(({ id }) => !staying.has(id));
  const part = sum(drained, ({ weight }) => weight) / sum(weighted, ({ weight }) => weight);
  if (!(part > MOST_UNCONFIRMED_DRAIN + 1e-9)) return undefined;
  return `This inventory would drain ${counted(drained.length, 'device')} with ${percent(part)} of the weight. Check that the file is whole.`;
}

/** The devices that the builder is to keep. Applying them changes nothing. */
export function inventoryOf(builder: Builder): DeviceInfo[] {
  return builder.devices.filter(({ state }) => state === 'active').map(({ id, state, ...info }) => info);
}
