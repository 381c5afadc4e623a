import type { Device } from 'ring-reader/internal';
import { MAX_DEVICES } from 'ring-reader/internal';
import type { Builder, BuilderDevice } from '../builder/builder.js';
import { describeMissingLabels, findLookalikes } from '../cluster/consistency.js';
import {
  addressKey,
  addressOf,
  changedFields,
  checkFields,
  completeDevice,
  type DeviceInfo,
  type DeviceSpec,
  mergeLabels,
} from '../cluster/device.js';
import { hostKey } from '../cluster/host.js';
import { addedLevels, labelAt } from '../cluster/levels.js';
import { type Selector, selectDevices } from '../cluster/selector.js';
import { BuilderError, badInput } from '../errors.js';
import { amount, quoted } from '../words.js';

/** Adds all of the devices, or none. One that is on its way out of the ring is taken back, with its id and data. */
export function addDevices(builder: Builder, specs: readonly DeviceSpec[]): Builder {
  const leaving = new Map(
    builder.devices.filter(({ state }) => state !== 'active').map((device) => [addressKey(device), device]),
  );
  const edited: BuilderDevice[] = [];
  const added: DeviceInfo[] = [];
  for (const info of specs.map(completeDevice)) {
    const known = leaving.get(addressKey(info));
    leaving.delete(addressKey(info));
    if (known) edited.push({ id: known.id, ...info, labels: mergeLabels(known.labels, info.labels), state: 'active' });
    else added.push(info);
  }
  return withDevices(builder, edited, added);
}

/** Marks devices as dead. The next rebalance replaces all of their replicas at once, from the surviving ones. */
export function removeDevices(builder: Builder, selector: Selector): Builder {
  return editEach(builder, selectDevices(builder.devices, selector), () => ({ state: 'removed' }));
}

/** Undoes `removeDevices`, which is possible until the next rebalance. */
export function restoreDevices(builder: Builder, selector: Selector): Builder {
  const removed = selectDevices(builder.devices, selector).filter(({ state }) => state === 'removed');
  return editEach(builder, removed, () => ({ state: 'active' }));
}

/** A weight above 0 also takes back a device that was on its way out, unless it is one of several and is dead. */
export function setWeight(builder: Builder, selector: Selector, weight: number): Builder {
  const checked = checkFields({ weight: weight ?? Number.NaN });
  const matched = selectDevices(builder.devices, selector);
  const devices = matched.length === 1 ? matched : matched.filter(({ state }) => state !== 'removed');
  return editEach(builder, devices, ({ state }) => ({ ...checked, state: weight > 0 ? 'active' : state }));
}

/** Changes addresses, names, meta, zones, regions or labels. */
export function setInfo(builder: Builder, selector: Selector, changes: Partial<Omit<DeviceSpec, 'weight'>>): Builder {
  const checked = checkFields({ ...changes, weight: undefined });
  if (Object.keys(checked).length === 0) {
    throw badInput(
      'Say what to change: the host, port, device name, zone, region, a label, meta or replication address.',
    );
  }
  const edited = selectDevices(builder.devices, selector).map((device) => ({
    ...device,
    ...followingReplication(device, checked),
    ...checked,
    labels: mergeLabels(device.labels, checked.labels),
  }));
  return withStandInsAbsorbed(builder, edited);
}

/** A replication address that was only the default follows the device. One on another host is left alone, port and all. */
export function followingReplication(device: DeviceInfo, { host, port }: Partial<DeviceInfo>): Partial<DeviceInfo> {
  if (hostKey(device.replicationHost) !== hostKey(device.host)) return {};
  return {
    ...(host !== undefined && { replicationHost: host }),
    ...(port !== undefined && device.replicationPort === device.port && { replicationPort: port }),
  };
}

/**
 * An inventory with a host's new address drains its disks and adds them again. Giving the drained disks that address
 * says that they are the same ones, so each takes the place of its stand-in, which no ring has had.
 */
function withStandInsAbsorbed(builder: Builder, edited: BuilderDevice[]): Builder {
  const published = new Set(builder.ring?.devices.map(({ id }) => id));
  const unpublished = new Map(
    builder.devices.filter(({ id }) => !published.has(id)).map((device) => [addressKey(device), device]),
  );
  const absorbed = new Set<BuilderDevice>();
  const merged = edited.map((device) => {
    const standIn = device.state === 'retiring' ? unpublished.get(addressKey(device)) : undefined;
    if (!standIn) return device;
    absorbed.add(standIn);
    return { ...device, weight: standIn.weight, state: standIn.state };
  });
  const devices = builder.devices.filter((device) => !absorbed.has(device));
  return withDevices(absorbed.size > 0 ? { ...builder, devices } : builder, merged);
}

function editEach(
  builder: Builder,
  devices: BuilderDevice[],
  change: (device: BuilderDevice) => Partial<BuilderDevice>,
): Builder {
  return withDevices(
    builder,
    devices.map((device) => ({ ...device, ...change(device) })),
  );
}

/** Replaces devices by id and adds new ones. Returns the same builder if that changes nothing. */
export function withDevices(
  builder: Builder,
  edited: readonly BuilderDevice[],
  added: readonly DeviceInfo[] = [],
): Builder {
  const byId = new Map(builder.devices.map((device) => [device.id, device]));
  const changed = edited.filter((device) => !sameDevice(device, byId.get(device.id)));
  if (changed.length + added.length === 0) return builder;
  if (byId.size + added.length > MAX_DEVICES) {
    const count = `That would make ${amount(byId.size + added.length)} devices`;
    throw new BuilderError('TOO_LARGE', `${count}, and the limit is ${amount(MAX_DEVICES)}.`);
  }
  // Ids come round again only after all have been used, so that they compare across versions.
  let id = builder.nextDeviceId;
  for (const info of added) {
    while (byId.has(id)) id = (id + 1) % MAX_DEVICES;
    changed.push({ id, ...info, state: 'active' });
    id = (id + 1) % MAX_DEVICES;
  }
  for (const device of changed) byId.set(device.id, device);
  const devices = [...byId.values()].sort((left, right) => left.id - right.id);
  checkDistinct(builder.devices, devices, builder.levels);
  checkLabelled(builder, changed);
  return { ...builder, devices, nextDeviceId: id };
}

function sameDevice(device: BuilderDevice, known: BuilderDevice | undefined): boolean {
  return device.state === known?.state && changedFields(known, device).length === 0;
}

/** Devices that lacked a label when its level was added can be given theirs in any order. No other may join them. */
function checkLabelled({ devices, levels }: Builder, changed: readonly BuilderDevice[]): void {
  const known = new Map(devices.map((device) => [device.id, device]));
  for (const level of addedLevels(levels)) {
    const lackedIt = ({ id }: Device): boolean => known.has(id) && labelAt(known.get(id) as Device, level) === '';
    const missing = describeMissingLabels(
      changed.filter((device) => !lackedIt(device)),
      [level],
    );
    if (missing) throw new BuilderError('MISSING_LABEL', missing);
  }
}

/** Refuses only what an edit brings in, so that an imported ring with such faults can still be mended. */
function checkDistinct(
  before: readonly BuilderDevice[],
  after: readonly BuilderDevice[],
  levels: readonly string[],
): void {
  const oldKeys = new Map(before.map((device) => [device.id, addressKey(device)]));
  const seen = new Map<string, BuilderDevice>();
  for (const device of after) {
    const key = addressKey(device);
    const twin = seen.get(key);
    if (twin && !(oldKeys.get(device.id) === key && oldKeys.get(twin.id) === key)) {
      const owner = [twin, device].find(({ id }) => oldKeys.get(id) === key);
      const cause = owner ? `is already in the builder as d${owner.id}` : 'is given twice';
      throw new BuilderError('DUPLICATE_DEVICE', `Duplicate device: ${addressOf(device)} ${cause}.`);
    }
    seen.set(key, device);
  }
  const [oldLookalikes, lookalikes] = [before, after].map((devices) =>
    findLookalikes(
      devices.filter(({ state }) => state === 'active'),
      levels,
    ),
  );
  if (lookalikes.length > oldLookalikes.length) {
    const { field, first, second } = lookalikes[lookalikes.length - 1];
    throw badInput(
      `The ${field}s ${quoted(labelAt(first, field))} and ${quoted(labelAt(second, field))} look like one ${field}, but would count as two. Use one spelling.`,
    );
  }
}
