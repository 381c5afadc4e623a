import type { DeviceSpec } from '../../model/device.js';
import { parseNumber, parseWeight } from '../../model/numbers.js';
import type { Selector } from '../../model/selector.js';
import { EVERY_DEVICE } from '../../model/selector.js';
import { badInput } from '../../notices/errors.js';
import { aNumber, aParsed, aValue, type Flags, spelled } from '../command.js';
import { inPairs } from '../editing.js';
import { DEVICE_OPTIONS, YES } from '../shared-options.js';

// Swift's flags for devices.

const { port, device, meta, labels } = DEVICE_OPTIONS;

export const SWIFT_DEVICE_OPTIONS = {
  id: aValue('A device id', 'u'),
  region: aParsed(swiftLabel<string>, 'A number or a name', 'r'),
  zone: aParsed(swiftLabel<string>, 'A number or a name', 'z'),
  host: spelled('ip', aValue('An IP address or a host name', 'i')),
  port,
  replicationHost: spelled('replication-ip', aValue('The replication address', 'j')),
  replicationPort: aNumber('replication port', 'The replication port', 'q'),
  device,
  weight: aParsed(parseWeight, 'The weight that the device has, or is added with', 'w'),
  meta,
  labels,
  ...YES,
};

export const SWIFT_CHANGE_OPTIONS = {
  changeIp: aValue('The new address', 'I'),
  changePort: aNumber('port', 'The new port', 'P'),
  changeReplicationIp: aValue('The new replication address', 'J'),
  changeReplicationPort: aNumber('replication port', 'The new replication port', 'Q'),
  changeDevice: aValue('The new name', 'D'),
  changeMeta: aValue('The new meta', 'M'),
};

type DeviceFlags = Flags<typeof SWIFT_DEVICE_OPTIONS>;

/** To Swift, zone 02 is zone 2. */
export function swiftLabel<Label extends string | number | undefined>(label: Label): Label | string {
  return typeof label === 'string' ? label.replace(/^0+(?=\d+$)/, '') : label;
}

/** What the --change flags say, if any is given, and the other flags. */
export function splitChange(
  flags: DeviceFlags & Flags<typeof SWIFT_CHANGE_OPTIONS>,
): [Partial<DeviceSpec> | undefined, DeviceFlags] {
  const { changeIp: host, changePort: port, changeDevice: device, changeMeta: meta, ...rest } = flags;
  const { changeReplicationIp: replicationHost, changeReplicationPort: replicationPort, ...others } = rest;
  const change = { host, port, replicationHost, replicationPort, device, meta };
  return [Object.values(change).some((value) => value !== undefined) ? change : undefined, others];
}

function readFilter({ id, confirmed, ...fields }: DeviceFlags): Selector | undefined {
  const filter = { ...fields, ...(id !== undefined && { id: parseNumber(id, 'id') }) };
  return Object.keys(filter).length > 0 ? filter : undefined;
}

/** An empty search value matches every device. */
function searchValue(word: string): Selector {
  return word === '' ? EVERY_DEVICE : word;
}

/** Reads which devices are meant, from search values or else from flags. */
export function readSearch(words: readonly string[], flags: DeviceFlags): Selector[] {
  const filter = readFilter(flags);
  if (Boolean(filter) === words.length > 0) {
    throw badInput('Say which devices, by search values or by flags, but not both.');
  }
  return filter ? [filter] : words.map(searchValue);
}

/** Pairs of a search value and a new value, or else flags and one new value. */
export function readSearchPairs(words: readonly string[], flags: DeviceFlags, name: string): [Selector, string][] {
  const filter = readFilter(flags);
  if (!filter) {
    return inPairs(words, `a search value and a new ${name}`).map(([search, value]) => [searchValue(search), value]);
  }
  if (words.length !== 1) throw badInput(`The flags only choose devices. Give the new ${name} as one word after them.`);
  return [[filter, words[0]]];
}
