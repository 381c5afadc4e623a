import type { Device } from 'ring-reader/internal';
import { groupBy } from '../collections.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { listed, quoted } from '../text/words.js';
import { DEVICE_FIELDS, type DeviceSpec, labelNamesOf } from './device.js';
import { bracketed, hostKey } from './host.js';
import type { Placed } from './levels.js';
import { labelAt } from './levels.js';
import { isSameLabel } from './spelling.js';

/** Matches the devices that have all of these values and labels. `meta` matches any part. */
export type DeviceFilter = Partial<DeviceSpec> & { id?: number };

/** Text such as `d12`, `z2`, `r1z2-10.0.0.1/sda` or `zone=a,host=node7`, a filter, or a list of ids. */
export type Selector = string | DeviceFilter | { ids: readonly number[] };

/** What an empty search value means to Swift. No other selector without a condition is accepted. */
export const EVERY_DEVICE: Selector = Object.freeze({});

export type Selectable = Omit<Device, 'labels'> & Placed;

const FIELDS = ['id', ...DEVICE_FIELDS] as const;
type SelectorField = (typeof FIELDS)[number];
const TERM = /^[a-zA-Z]\w*=/;
const SWIFT_PLACE = /^(?:d\d+)?(?:r\d+)?(?:z\d+)?$/;

/** The devices that a selector matches. It is an error if there are none. */
export function selectDevices<Item extends Selectable>(devices: readonly Item[], selector: Selector): Item[] {
  const found = matchDevices(devices, selector);
  if (found.length > 0) return found;
  const text =
    typeof selector === 'string'
      ? selector
      : termsOf(selector)
          .map((term) => term.join('='))
          .join();
  throw new BuilderError(
    'NO_MATCH',
    `No device matches ${quoted(text)}. Selectors look like d12, z2 or r1z2-10.0.0.1/sda, and \`show\` on a builder lists its devices.`,
  );
}

/** The devices that any of the selectors matches, each once. Every selector must match some. */
export function selectAll<Item extends Device>(devices: readonly Item[], selectors: readonly Selector[]): Set<Item> {
  return new Set(selectors.flatMap((selector) => selectDevices(devices, selector)));
}

export function matchDevices<Item extends Selectable>(devices: readonly Item[], selector: Selector): Item[] {
  if (selector === EVERY_DEVICE) return [...devices];
  checkChooses(selector);
  if (typeof selector !== 'string' && 'ids' in selector) {
    const ids = new Set(selector.ids);
    return devices.filter(({ id }) => ids.has(id));
  }
  if (typeof selector !== 'string') return matchFields(devices, termsOf(selector));
  if (TERM.test(selector)) return matchFields(devices, selector.split(/,(?=[a-zA-Z]\w*=)/).map(splitTerm));
  const found = matchCompact(devices, selector);
  if (found.length > 0) return found;
  // To Swift, z01 is zone 1. And "dr/c", as our output writes it, is zone c of region dr.
  const unpadded = selector.replace(/^(?:[drz]\d+)+/, (place) => place.replace(/(?<=[drz])0+(?=\d)/g, ''));
  return unpadded === selector
    ? devices.filter(({ region, zone }) => isSameLabel(`${region}/${zone}`, selector))
    : matchCompact(devices, unpadded);
}

/** A variable that was never set must not turn a selector into one for every device. */
function checkChooses(selector: Selector): void {
  const terms = typeof selector === 'string' ? [] : termsOf(selector ?? {});
  const [blank] = terms.find(([name, value]) => value === undefined || (name === 'meta' && value === '')) ?? [];
  if (blank) throw badInput(`The selector's ${blank} has no value. Give it one, or leave it out.`);
  if (typeof selector === 'string' ? /^\s*(-?_?|meta=)\s*$/.test(selector) : terms.length === 0) {
    throw badInput('The selector is empty. Give one like d12, z2 or r1z2-10.0.0.1/sda.');
  }
}

type Term = [name: string, value: string | undefined];

function termsOf(filter: object): Term[] {
  const { labels, ...fields }: DeviceFilter = filter;
  return Object.entries({ ...labels, ...fields }).map(([name, value]) => [
    name,
    value === undefined || value === null ? undefined : String(value),
  ]);
}

/** Splits "rack=a7" at its first equals sign. */
export function splitTerm(term: string): [name: string, value: string] {
  const at = term.indexOf('=');
  if (at < 1) throw badInput(`Write ${quoted(term)} as NAME=VALUE, with an equals sign.`);
  return [term.slice(0, at), term.slice(at + 1)];
}

const isField = (name: string): name is SelectorField => FIELDS.some((field) => field === name);

function matchFields<Item extends Selectable>(devices: readonly Item[], terms: Term[]): Item[] {
  const known = [...FIELDS, ...labelNamesOf(devices)];
  const unknown = terms.find(([name]) => !known.includes(name));
  if (unknown)
    throw badInput(`A selector cannot ask for ${quoted(unknown[0])}. It can ask for ${listed(known, known.length)}.`);
  const matches = (device: Item, [field, value = '']: Term): boolean => {
    if (!isField(field)) return isSameLabel(labelAt(device, field), value);
    if (field === 'meta') return device.meta.normalize().includes(value.normalize());
    if (field === 'host' || field === 'replicationHost') return hostKey(device[field]) === hostKey(value);
    return isSameLabel(String(device[field]), value);
  };
  return devices.filter((device) => terms.every((term) => matches(device, term)));
}

/**
 * Names may hold any of the marks that separate a selector's parts, so the text is not parsed alone. It is read
 * against each device in turn, and refused if two devices would read it in different ways.
 */
function matchCompact<Item extends Selectable>(devices: readonly Item[], selector: string): Item[] {
  const text = selector
    .normalize()
    .replace(/\[[\da-f:.]{2,45}\]|^[\da-f]{0,4}:[\da-f.]{0,4}:[\da-f:.]{0,40}$/gi, (address) =>
      bracketed(hostKey(address)),
    );
  const byReading = groupBy(devices, (device) => readAs(device, text));
  byReading.delete(undefined);
  if (byReading.size > 1) {
    throw badInput(
      `The selector ${quoted(selector)} can be read in more than one way. Name the fields, as in zone=a,host=node7.`,
    );
  }
  return [...byReading.values()][0] ?? [];
}

/** Where each part of the device's full selector ends in the text, if the text is made of some of them in order. */
function readAs(device: Selectable, text: string): string | undefined {
  const [host, replicationHost] = [device.host, device.replicationHost].map((name) => bracketed(hostKey(name)));
  const parts = [
    `d${device.id}`,
    `r${device.region.normalize()}`,
    `z${device.zone.normalize()}`,
    '-',
    host,
    `:${device.port}`,
  ];
  parts.push(
    `R${replicationHost}:${device.replicationPort}`,
    `R${replicationHost}`,
    `R:${device.replicationPort}`,
    `/${device.device.normalize()}`,
  );
  const hostPart = parts.indexOf(host, 4);
  const fits = (part: number, at: number): boolean => {
    if (part !== hostPart) return text.startsWith(parts[part], at);
    // "z2" is never a host, whatever hosts there are. "-z2" is.
    const mayStart = at === 0 ? !SWIFT_PLACE.test(host) : text[at - 1] === '-' || host[0] === '[';
    return mayStart && text.slice(at, at + host.length).toLowerCase() === host;
  };
  const readFrom = (firstPart: number, at: number): string | undefined => {
    if (at === text.length) return '';
    for (let part = firstPart; part < parts.length; part++) {
      const rest = fits(part, at) ? readFrom(part + 1, at + parts[part].length) : undefined;
      if (rest !== undefined) return `${part}@${at} ${rest}`;
    }
    return text[at] === '_' && device.meta.normalize().includes(text.slice(at + 1)) ? `meta@${at}` : undefined;
  };
  return readFrom(0, 0);
}
