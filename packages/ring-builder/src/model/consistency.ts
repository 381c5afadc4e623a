import { groupBy } from '../collections.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import type { Wording } from '../text/wording.js';
import { joined, say, setTo } from '../text/wording.js';
import { counted, listed } from '../text/words.js';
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
      .normalize('NFKC')
      .toLowerCase()
      .replace(/^0*(\d+?)(\.0+)?$/, '$1');
  return levels.flatMap((field, depth) => {
    // Hosts are already in their canonical spelling.
    if (field === 'host') return [];
    const pathOf = (device: Item): string =>
      levels.slice(0, depth).reduce((path, level) => `${path}${labelAt(device, level)}\n`, '');
    const domains = Array.from(
      groupBy(devices, (device) => pathOf(device) + labelAt(device, field)).values(),
      ([device]) => device,
    );
    return [...groupBy(domains, (device) => pathOf(device) + folded(labelAt(device, field))).values()].flatMap(
      ([first, ...others]) => others.map((second) => ({ field, first, second })),
    );
  });
}

/** A machine, known by its address, whose devices stand in several domains. */
export interface SplitHost<Item> {
  host: string;
  /** The highest level at which its devices differ. It is "host" if only the spelling of its address does. */
  level: string;
  devices: Item[];
}

/** Finds the machines that stand in several domains. Devices without weight do not count, as they get no replicas. */
export function findSplitHosts<Item extends DeviceInfo>(
  devices: readonly Item[],
  levels = BASE_LEVELS,
): SplitHost<Item>[] {
  const path = levelsDownTo(levels, 'host');
  const weighted = devices.filter(({ weight }) => weight > 0);
  return [...groupBy(weighted, ({ host }) => hostKey(host))].flatMap(([host, members]) => {
    const level = path.find((name) => members.some((device) => labelAt(device, name) !== labelAt(members[0], name)));
    return level === undefined ? [] : { host, level, devices: members };
  });
}

export function describeSplitHosts(split: readonly SplitHost<DeviceInfo>[], levels: readonly string[]): Wording {
  const sentences = Array.from(
    groupBy(split, ({ level }) => level),
    ([level, hosts]) => {
      const names = hosts.map(({ host, devices }) => {
        const places = new Set(devices.map((device) => domainTitle({ ...device, id: 0 }, level, levels)));
        return printable(`${host} (${listed([...places], 3)})`);
      });
      const subject = names.length === 1 ? `Host ${names[0]} is` : `Hosts ${listed(names)} are each`;
      const fault = level === 'host' ? 'spelt in more than one way' : `in more than one ${level}`;
      return say`${subject} ${fault}, so one machine may get several replicas of a partition. ${adviseOnSplit(level, levels)}.`;
    },
  );
  return joined(sentences);
}

function adviseOnSplit(level: string, levels: readonly string[]): Wording {
  if (level === 'host') return 'Give each host one spelling';
  if (BASE_LEVELS.includes(level)) return `Give each host one ${level}`;
  const reordered = levels.filter((name) => name !== level).flatMap((name) => (name === 'host' ? [name, level] : name));
  return say`Give each host one ${level}, or if it really has several, ${setTo('levels', reordered.join())}`;
}

export function warnOfSplitHosts(devices: readonly DeviceInfo[], levels = BASE_LEVELS): Warning[] {
  const split = findSplitHosts(devices, levels);
  return warningsFrom({ HOST_IN_TWO_ZONES: split.length > 0 && describeSplitHosts(split, levels) });
}

/** Names the devices that lack a level's label. A device without weight is leaving, and needs none. */
export function describeMissingLabels(devices: readonly DeviceInfo[], levels: readonly string[]): Wording | undefined {
  for (const level of addedLevels(levels)) {
    const lacking = devices.filter((device) => device.weight > 0 && labelAt(device, level) === '');
    if (lacking.length === 0) continue;
    const cause = `${counted(lacking.length, 'device has', 'devices have')} no label for the level ${level}: ${listed(lacking.map(addressOf), 3)}`;
    const byFlag = { commands: ` or with --label ${level}=NAME on \`add-device\` or \`set-info\``, file: '' };
    return say`${cause}. Give each one, in an inventory's column "${level}"${byFlag}.`;
  }
  return undefined;
}
