import type { DeviceSpec } from '../../cluster/device.js';
import { parseNumber } from '../../cluster/numbers.js';
import type { Selector } from '../../cluster/selector.js';
import { EVERY_DEVICE } from '../../cluster/selector.js';
import { badInput } from '../../errors.js';
import { aValue, type Flags } from '../command.js';
import { inPairs } from '../editing.js';
import { DEVICE_OPTIONS, readDeviceOptions } from '../shared-options.js';

// Swift's flags for devices, translated into ours.

const { region, zone, port, device, meta, label } = DEVICE_OPTIONS;

export const SWIFT_DEVICE_OPTIONS = {
  id: aValue('A device id', 'u'),
  region,
  zone,
  ip: aValue('An IP address or a host name', 'i'),
  port,
  'replication-ip': aValue('The replication address', 'j'),
  'replication-port': aValue('The replication port', 'q'),
  device,
  weight: aValue('The weight that the device has, or is added with', 'w'),
  meta,
  label,
};

export const SWIFT_CHANGE_OPTIONS = {
  'change-ip': aValue('The new address', 'I'),
  'change-port': aValue('The new port', 'P'),
  'change-replication-ip': aValue('The new replication address', 'J'),
  'change-replication-port': aValue('The new replication port', 'Q'),
  'change-device': aValue('The new name', 'D'),
  'change-meta': aValue('The new meta', 'M'),
};

type DeviceFlags = Flags<typeof SWIFT_DEVICE_OPTIONS>;

/** To Swift, zone 02 is zone 2. */
export function swiftLabel<Label extends string | number | undefined>(label: Label): Label | string {
  return typeof label === 'string' ? label.replace(/^0+(?=\d+$)/, '') : label;
}

export function readSwiftDevice(flags: DeviceFlags): Partial<DeviceSpec> {
  return readDeviceOptions({
    ...flags,
    region: swiftLabel(flags.region),
    zone: swiftLabel(flags.zone),
    host: flags.ip,
    'replication-host': flags['replication-ip'],
  });
}

export function readSwiftChange(flags: Flags<typeof SWIFT_CHANGE_OPTIONS>): Partial<DeviceSpec> {
  return readDeviceOptions({
    host: flags['change-ip'],
    port: flags['change-port'],
    'replication-host': flags['change-replication-ip'],
    'replication-port': flags['change-replication-port'],
    device: flags['change-device'],
    meta: flags['change-meta'],
  });
}

function readFilter(flags: DeviceFlags): Selector | undefined {
  const filter = { ...readSwiftDevice(flags), ...(flags.id !== undefined && { id: parseNumber(flags.id, 'id') }) };
  return Object.keys(filter).length > 0 ? filter : undefined;
}

/** An empty search value matches every device. */
function searchValue(word: string): Selector {
  return word === '' ? EVERY_DEVICE : word;
}

/** Search values, or else flags. */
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
