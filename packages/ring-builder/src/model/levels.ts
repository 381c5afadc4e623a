import type { Device, Labels } from 'ring-reader/internal';
import { badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';

/** The levels of failure domain that every cluster has, widest first. An operator may add others among them. */
export const BASE_LEVELS: readonly string[] = ['region', 'zone', 'host'];
export const MOST_LEVELS = 8;

/** A device is the last level of every tree. */
export function withDeviceLevel(levels: readonly string[]): string[] {
  return [...levels, 'device'];
}

export function addedLevels(levels: readonly string[]): string[] {
  return levels.filter((level) => !BASE_LEVELS.includes(level));
}

export type Placed = Pick<Device, 'region' | 'zone' | 'host'> & { readonly labels?: Labels };

/** What a device's domain at one level is called. It is empty if the device lacks that label. */
export function labelAt(device: Placed, level: string): string {
  if (level === 'region' || level === 'zone' || level === 'host') return device[level];
  return device.labels && Object.hasOwn(device.labels, level) ? device.labels[level] : '';
}

/** The levels from the top down to `level`. A domain's labels at these levels identify it. */
export function levelsDownTo(levels: readonly string[], level: string): readonly string[] {
  return level === 'device' ? levels : levels.slice(0, levels.indexOf(level) + 1);
}

/** Selectors and inventories already use these words. */
const RESERVED =
  /^(id|region|zone|host|port|device|weight|meta|state|status|name|labels?|cluster|defaults?|ip|disk|drive|size|capacity)$/;

export function checkLabelName(name: string): string {
  if (typeof name !== 'string' || !/^[a-z][a-z\d_]{0,31}$/.test(name)) {
    throw badInput(
      `A level or label needs a name like rack: up to 32 small letters, digits or underscores, not ${quoted(name)}.`,
    );
  }
  if (RESERVED.test(name))
    throw badInput(`${quoted(name)} already has a meaning, so no added level or label can have that name.`);
  return name;
}

export function checkLevels(levels: readonly string[]): readonly string[] {
  const example = 'such as region,zone,rack,host';
  if (!Array.isArray(levels)) throw badInput(`The levels must be a list, ${example}.`);
  if (levels.filter((level) => BASE_LEVELS.includes(level)).join() !== BASE_LEVELS.join()) {
    throw badInput(`The levels must have region, zone and host, once each and in that order, ${example}.`);
  }
  if (levels.length > MOST_LEVELS)
    throw badInput(`There are ${levels.length} levels, and the limit is ${MOST_LEVELS}.`);
  for (const [index, level] of levels.entries()) {
    if (level === 'device') throw badInput('The device is always the last level. Leave it out.');
    if (!BASE_LEVELS.includes(level)) checkLabelName(level);
    if (levels.indexOf(level) < index) throw badInput(`The level ${quoted(level)} is given twice.`);
  }
  return [...levels];
}

export function parseLevels(text: string): string[] {
  return text.split(',').map((level) => level.trim());
}
