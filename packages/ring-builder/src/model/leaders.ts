import type { Device } from 'ring-reader/internal';
import { badInput } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { counted, quoted } from '../text/words.js';
import { checkLabel, diskKey } from './device.js';
import { hostKey } from './host.js';
import { labelAt } from './levels.js';
import { splitTerm } from './selector.js';

/** Which of a partition's replicas may be its leader, at index 0. docs/algorithm.md has the rules. */
export type Leaders = 'even' | PreferredLeaders;

export interface PreferredLeaders {
  /** By field or label. A device must match every key, with any of its values. */
  readonly prefer: Readonly<Record<string, string | readonly string[]>>;
  /**
   * The disks that match, each as "HOST DEVICE". `sync` fills this in where `prefer` names a column that only the
   * inventory has, so that a builder can choose leaders without the inventory.
   */
  readonly disks?: readonly string[];
}

/** A ring with more replicas and no declared code may well hold fragments. */
export const MOST_WHOLE_COPIES = 4;

const DEVICE_FIELDS = ['region', 'zone', 'host', 'port', 'device', 'weight', 'meta'] as const;

/** Returns the setting in its one spelling, or throws. */
export function checkLeaders(leaders: Leaders | null): Leaders | null {
  if (leaders === null || leaders === 'even') return leaders;
  const { prefer, disks, ...others } = Object(leaders) as PreferredLeaders;
  const isMap = typeof prefer === 'object' && prefer !== null && !Array.isArray(prefer);
  if (!isMap || Object.keys(others).length > 0)
    throw badInput('The leaders must be even, none, or a preference such as { prefer: { region: east } }.');
  const wanted = Object.keys(prefer)
    .sort()
    .map((key) => [checkLabel(key, 'preferred field'), checkValues(key, [prefer[key]].flat())]);
  if (wanted.length === 0) throw badInput('The leaders prefer nothing. Name a field and its value, or choose even.');
  if (disks !== undefined && !(Array.isArray(disks) && disks.every((disk) => typeof disk === 'string')))
    throw badInput('The preferred disks must be a list of names.');
  return { prefer: Object.fromEntries(wanted), ...(disks && { disks: [...new Set(disks)].sort() }) };
}

function checkValues(key: string, values: readonly string[]): string | string[] {
  if (values.length === 0) throw badInput(`The preferred ${printable(key)} needs a value.`);
  const checked = [...new Set(values.map((value) => checkLabel(value, `preferred ${printable(key)}`)))];
  return checked.length === 1 ? checked[0] : checked;
}

/** Reads "even", "none", or terms such as "region=east,class=ssd". A field that is repeated has several values. */
export function parseLeaders(text: string): Leaders | null {
  if (text === 'even') return text;
  if (text === 'none') return null;
  if (!text.includes('='))
    throw badInput(`The leaders must be even, none, or fields to prefer such as region=east, not ${quoted(text)}.`);
  const prefer = new Map<string, string[]>();
  for (const [key, value] of text.split(/,(?=\w+=)/).map(splitTerm))
    prefer.set(key, [...(prefer.get(key) ?? []), value]);
  return { prefer: Object.fromEntries(prefer) };
}

/** Such as "even" or "prefer region=east". */
export function describeLeaders(leaders: Leaders | null): string {
  if (leaders === null || leaders === 'even') return leaders ?? 'none';
  const terms = Object.entries(leaders.prefer).map(([key, values]) => `${key}=${[values].flat().join(' or ')}`);
  return `prefer ${terms.join(', ')}${leaders.disks ? ` (${counted(leaders.disks.length, 'disk')})` : ''}`;
}

/** The keys of a preference that are neither a device's own fields nor among these levels. */
export function preferredColumns(leaders: Leaders | null | undefined, levels: readonly string[] = []): string[] {
  if (!leaders || leaders === 'even') return [];
  const known: readonly string[] = [...DEVICE_FIELDS, ...levels];
  return Object.keys(leaders.prefer).filter((key) => !known.includes(key));
}

/** As in `select`, case does not count, and one word of a field's text is enough. */
export function isPreferredBy({ prefer, disks }: PreferredLeaders): (device: Device) => boolean {
  if (disks) {
    const listed = new Set(disks);
    return (device) => listed.has(diskKey(device));
  }
  const tests = Object.entries(prefer).map(([key, values]) => {
    const plain = (text: string): string => (key === 'host' ? hostKey(text) : text).normalize().toLowerCase();
    const wanted = new Set([values].flat().map(plain));
    const field = DEVICE_FIELDS.find((name) => name === key);
    return (device: Device): boolean => {
      const text = field ? String(device[field]) : labelAt(device, key);
      return [text, ...text.split(/[\s,]+/)].some((word) => wanted.has(plain(word)));
    };
  });
  return (device) => tests.every((test) => test(device));
}
