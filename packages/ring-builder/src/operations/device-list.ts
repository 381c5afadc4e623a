import type { Device } from 'ring-reader/internal';
import { MAX_DEVICES } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { differingFields } from '../builder/device-changes.js';
import type { BuilderDevice } from '../builder/health.js';
import { isInService, isLiving } from '../builder/health.js';
import { describeMissingLabels, findLookalikes } from '../model/consistency.js';
import type { DeviceInfo } from '../model/device.js';
import { addressKey, addressOf } from '../model/device.js';
import { addedLevels, labelAt } from '../model/levels.js';
import { Speller } from '../model/spelling.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { amount, quoted } from '../text/words.js';

// Every edit to a builder's devices goes through here, to get its ids and its checks.

/** Replaces devices by id and adds new ones. Returns the same builder if that changes nothing. */
export function withDevices(
  builder: Builder,
  edited: readonly BuilderDevice[],
  added: readonly DeviceInfo[] = [],
): Builder {
  const byId = new Map(builder.devices.map((device) => [device.id, device]));
  const speller = new Speller(builder);
  const changed = edited
    .map((device) => speller.device(device))
    .filter((device) => {
      const known = byId.get(device.id);
      return !known || differingFields(known, device).length > 0;
    });
  if (changed.length + added.length === 0) return builder;
  if (byId.size + added.length > MAX_DEVICES) {
    const count = `That would make ${amount(byId.size + added.length)} devices`;
    throw new BuilderError('TOO_LARGE', `${count}, and the limit is ${amount(MAX_DEVICES)}.`);
  }
  // Ids come round again only after all have been used, so that they compare across versions.
  let id = builder.nextDeviceId;
  for (const info of added) {
    while (byId.has(id)) id = (id + 1) % MAX_DEVICES;
    changed.push({ id, ...speller.device(info), state: 'active' });
    id = (id + 1) % MAX_DEVICES;
  }
  for (const device of changed) byId.set(device.id, device);
  const devices = [...byId.values()].sort((left, right) => left.id - right.id);
  checkDistinct(builder.devices, devices, builder.levels);
  checkLabelled(builder, changed.filter(isLiving));
  return { ...builder, devices, nextDeviceId: id };
}

/** A new or edited device needs a label for every level. One that has lacked it since the level was added is excused. */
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

/** Refuses only what an edit brings in, so that an imported ring with such faults can still be fixed. */
function checkDistinct(
  before: readonly BuilderDevice[],
  after: readonly BuilderDevice[],
  levels: readonly string[],
): void {
  // A dead disk shares its address with its replacement until the next rebalance.
  const oldKeys = new Map(before.filter(isLiving).map((device) => [device.id, addressKey(device)]));
  const seen = new Map<string, BuilderDevice>();
  for (const device of after.filter(isLiving)) {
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
    findLookalikes(devices.filter(isInService), levels),
  );
  if (lookalikes.length > oldLookalikes.length) {
    const { field, first, second } = lookalikes[lookalikes.length - 1];
    throw badInput(
      `The ${field}s ${quoted(labelAt(first, field))} and ${quoted(labelAt(second, field))} look like one ${field}, but would count as two. Use one spelling.`,
    );
  }
}
