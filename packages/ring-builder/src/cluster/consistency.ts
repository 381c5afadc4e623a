import { groupBy } from '../collections.js';
import type { Warning } from '../errors.js';
import { printable } from '../safe-text.js';
import { counted, listed } from '../words.js';
import type { DeviceInfo } from './device.js';
import { addressOf } from './device.js';
import { domainTitle } from './domain-names.js';
import { hostKey } from './host.js';
import type { Placed } from './levels.js';
import { addedLevels, BASE_LEVELS, labelAt, levelsDownTo } from './levels.js';

/** Two devices that give one region, zone or label in two spellings. */
export interface Lookalike<Item> {
  field: string;
  first: Item;
  second: Item;
}

/** "East" and "east", or "01", "1.0" and "1", would count as two domains, and both could get a replica of one partition. */
export function findLookalikes<Item extends Placed>(devices: readonly Item[], levels = BASE_LEVELS): Lookalike<Item>[] {
  const folded = (label: string): string =>
    label
      .normalize()
      .toLowerCase()
      .replace(/^0*(\d+?)(\.0+)?$/, '$1');
  return levels.flatMap((field, depth) => {
    // A host has one spelling already.
    if (field === 'host') return [];
    const pathOf = (device: Item): string =>
      levels.slice(0, depth).reduce((path, level) => `${path}${labelAt(device, level)}\n`, '');
    const domains = Array.from(
      groupBy(devices, (device) => pathOf(device) + labelAt(device, field)).values(),
      ([device]) => device,
    );
    return [...groupBy(domains, (device) => pathOf(device) + folded(labelAt(device, field))).values()].flatMap(
      ([first, ...others]) => {
        return others.map((second) => ({ field, first, second }));
      },
    );
  });
}

export function warnOfSplitHosts(devices: readonly DeviceInfo[], levels = BASE_LEVELS): Warning[] {
  const level = levels[levels.indexOf('host') - 1];
  const split = [...groupBy(devices, ({ host }) => hostKey(host))].flatMap(([host, members]) => {
    const differs = (device: DeviceInfo): boolean =>
      levelsDownTo(levels, level).some((name) => labelAt(device, name) !== labelAt(members[0], name));
    if (!members.some(differs)) return [];
    const places = new Set(members.map((device) => domainTitle({ ...device, id: 0 }, level, levels)));
    return printable(`${host} (${listed([...places], 3)})`);
  });
  if (split.length === 0) return [];
  const subject = split.length === 1 ? `Host ${split[0]} is` : `Hosts ${listed(split)} are each`;
  const message = `${subject} in more than one ${level}, so one machine may get several replicas of a partition. Give each host one ${level}.`;
  return [{ code: 'HOST_IN_TWO_ZONES', message }];
}

/** A device without weight is on its way out, and needs no place in the tree. */
export function describeMissingLabels(devices: readonly DeviceInfo[], levels: readonly string[]): string | undefined {
  for (const level of addedLevels(levels)) {
    const lacking = devices.filter((device) => device.weight > 0 && labelAt(device, level) === '');
    if (lacking.length === 0) continue;
    const cause = `${counted(lacking.length, 'device has', 'devices have')} no label for the level ${level}: ${listed(lacking.map(addressOf), 3)}`;
    return `${cause}. Give each one, in an inventory's column "${level}" or with --label ${level}=NAME on \`add-device\` or \`set-info\`.`;
  }
  return undefined;
}
