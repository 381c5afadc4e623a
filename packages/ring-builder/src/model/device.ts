import type { Device, Labels } from 'ring-reader/internal';
import { NO_DEVICE, NO_LABELS } from 'ring-reader/internal';
import { marking } from '../collections.js';
import { badInput } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import type { Wording } from '../text/wording.js';
import { listed, quoted } from '../text/words.js';
import { bracketed, checkHost, hostKey } from './host.js';
import type { Placed } from './levels.js';
import { checkLabelName } from './levels.js';
import { checkWhole } from './numbers.js';

const DEFAULT_REGION = '1';
const DEFAULT_PORT = 6200;
/** Any two weights in this range add up and divide without the smaller getting lost in float error. */
const LEAST_WEIGHT = 1e-9;
const MOST_WEIGHT = 1e15;
const LONGEST_NAME = 255;
const LONGEST_META = 4096;

/** `{1..10}` or `{a..t}`, which a nested inventory expands. */
export const NAME_RANGE = /\{(\d+|[a-z]|[A-Z])\.\.(\d+|[a-z]|[A-Z])\}/;

/** A device as an operator gives it. */
export interface DeviceSpec {
  /** The default is 1. */
  region?: string | number;
  zone: string | number;
  host: string;
  /** The default is 6200. */
  port?: number;
  device: string;
  weight: number;
  replicationHost?: string;
  replicationPort?: number;
  meta?: string;
  /** Its place at added levels, such as `{ rack: 'a7' }`. In an edit, an empty value takes a label off. */
  labels?: Readonly<Record<string, string | number>>;
}

export type DeviceInfo = Omit<Device, 'id'>;
/** The fields that have one value each. */
export type DeviceField = Exclude<keyof DeviceInfo, 'labels'>;

const CHECKS: { [Field in DeviceField]: (value: NonNullable<DeviceSpec[Field]>) => DeviceInfo[Field] } = {
  region: (value) => checkLabel(value, 'region'),
  zone: (value) => checkLabel(value, 'zone'),
  host: (value) => checkHost(value, 'host'),
  port: (value) => checkWhole(value, 'port', 1, 65535),
  device: checkDeviceName,
  weight: checkWeight,
  replicationHost: (value) => checkHost(value, 'replication host'),
  replicationPort: (value) => checkWhole(value, 'replication port', 1, 65535),
  meta: (value) => checkText(value, 'meta', LONGEST_META),
};

export const DEVICE_FIELDS = Object.keys(CHECKS) as DeviceField[];
export const REQUIRED_FIELDS: readonly DeviceField[] = ['zone', 'host', 'device', 'weight'];

/** Checks the fields that are given, and returns them in their one spelling. */
export function checkFields(spec: Partial<DeviceSpec>): Partial<DeviceInfo> {
  const checked: Partial<DeviceInfo> = spec.labels ? { labels: checkLabels(spec.labels) } : {};
  const take = <Field extends DeviceField>(field: Field, into: Partial<Record<Field, DeviceInfo[Field]>>): void => {
    const value = spec[field];
    if (value !== undefined && value !== null) into[field] = CHECKS[field](value);
  };
  for (const field of DEVICE_FIELDS) take(field, checked);
  return checked;
}

/** Checks a device and fills in its defaults. */
export function completeDevice(spec: Partial<DeviceSpec>): DeviceInfo {
  return withDefaults(checkFields(spec));
}

export function withDefaults(checked: Partial<DeviceInfo>): DeviceInfo {
  const { region = DEFAULT_REGION, zone, host, port = DEFAULT_PORT, device, weight } = checked;
  if (zone === undefined || host === undefined || device === undefined || weight === undefined) {
    throw badInput(
      `A device needs its ${REQUIRED_FIELDS.filter((field) => checked[field] === undefined).join(' and ')}.`,
    );
  }
  const { replicationHost = host, replicationPort = port, meta = '' } = checked;
  const labels = mergeLabels(NO_LABELS, checked.labels);
  return { region, zone, host, port, device, weight, replicationHost, replicationPort, meta, labels };
}

function checkLabels(labels: NonNullable<DeviceSpec['labels']>): Labels {
  return Object.fromEntries(
    Object.entries(labels).map(([name, value]) => [checkLabelName(name), value === '' ? '' : checkLabel(value, name)]),
  );
}

/** An empty value in `changes` takes that label off. */
export function mergeLabels(labels: Labels, changes: Labels | undefined): Labels {
  if (!changes) return labels;
  return Object.fromEntries(Object.entries({ ...labels, ...changes }).filter(([, value]) => value !== ''));
}

/** The names of all the devices' labels. */
export function labelNamesOf(devices: readonly Placed[]): string[] {
  const names = new Set<string>();
  for (const { labels } of devices) for (const name in labels) names.add(name);
  return [...names];
}

export function isValidWeight(weight: unknown): weight is number {
  return weight === 0 || (typeof weight === 'number' && weight >= LEAST_WEIGHT && weight <= MOST_WEIGHT);
}

function checkWeight(weight: number): number {
  if (isValidWeight(weight)) return weight + 0;
  throw badInput(`The weight must be 0, or a positive number from 1e-9 to 1e15, not ${quoted(weight)}.`);
}

function checkDeviceName(name: string): string {
  const checked = checkLabel(name, 'device name');
  if (/\/|^\.\.?$/.test(checked)) {
    // What /dev calls a disk may change at a reboot, and need not be what its folder is called.
    const last = /([^/.][^/]*)\/*$/.exec(checked)?.[1] ?? 'sda';
    throw badInput(
      `The device name ${quoted(name)} is a path. Give the name of the folder that the disk is mounted on: for ${quoted(`/srv/node/${last}`)}, write ${quoted(last)}.`,
    );
  }
  return checked;
}

export function checkLabel(value: string | number, name: string): string {
  const text = checkText(Number.isFinite(value) ? String(value) : value, name, LONGEST_NAME);
  if (text.trim() === '') throw badInput(`The ${name} is empty.`);
  if (text.trim() !== text) throw badInput(`The ${name} ${quoted(text)} begins or ends with a space.`);
  if (printable(text) !== text) throw badInput(`The ${name} ${quoted(text)} has a control character.`);
  if (NAME_RANGE.test(text)) {
    throw badInput(`The ${name} ${quoted(text)} has a range, which only a nested inventory expands.`);
  }
  return text;
}

function checkText(value: unknown, name: string, longest: number): string {
  if (typeof value !== 'string' || /\p{Surrogate}/u.test(value)) {
    throw badInput(`The ${name} must be text, not ${quoted(value)}.`);
  }
  if (value.length > longest) {
    throw badInput(`The ${name} has ${value.length} characters, and the limit is ${longest}.`);
  }
  return value;
}

/** Drops whatever else an object carries. */
export function plainDevice(source: Device): Device {
  const { id, region, zone, host, port, device, weight, replicationHost, replicationPort, meta, labels } = source;
  return { id, region, zone, host, port, device, weight, replicationHost, replicationPort, meta, labels };
}

/** What a disk has in common with one that takes its place. */
export function infoOf(source: Device): DeviceInfo {
  const { id, ...info } = plainDevice(source);
  return info;
}

/** Host, port and name identify a device. */
export type Address = Pick<Device, 'host' | 'port' | 'device'>;

/** Mostly, host and name are enough. */
export function diskKey({ host, device }: Omit<Address, 'port'>): string {
  return `${hostKey(host)} ${device}`;
}

export function addressKey({ host, port, device }: Address): string {
  return `${hostKey(host)} ${port} ${device}`;
}

export function withoutPort({ host, device }: Address): string {
  return printable(`${bracketed(host)}/${device}`);
}

export function addressOf({ host, port, device }: Address): string {
  return printable(`${bracketed(host)}:${port}/${device}`);
}

export function deviceName(device: Device): string {
  return `d${device.id} (${addressOf(device)})`;
}

/** Such as "10.0.0.1:6200/sda, 10.0.0.1:6200/sdb and 9 more", each with its `note`. Rings may reach a disk by different ports. */
export function named<Disk extends Address>(
  disks: readonly Disk[],
  most = 3,
  note: (disk: Disk) => string = () => '',
): Wording {
  const list = (nameOf: (disk: Disk) => string): string =>
    listed(
      disks.map((disk) => nameOf(disk) + note(disk)),
      most,
    );
  return { oneRing: list(addressOf), severalRings: list(withoutPort) };
}

/** 1 at each of the ids. */
export function markIds(ids: Iterable<number>): Uint8Array {
  return marking(new Uint8Array(NO_DEVICE + 1), ids);
}

/** Tools differ in the case that they print a serial in. */
export function serialKey({ serial }: { readonly serial?: string }): string | undefined {
  return serial?.toUpperCase();
}
