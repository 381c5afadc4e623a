import { groupBy } from '../collections.js';
import type { Warning } from '../errors.js';
import { printable } from '../safe-text.js';
import { listed } from '../words.js';
import type { DeviceInfo } from './device.js';
import { hostKey } from './host.js';

/** Two devices that give one region or zone in two spellings. */
export interface Lookalike<Item> {
  field: 'region' | 'zone';
  first: Item;
  second: Item;
}

/** "East" and "east", or "01", "1.0" and "1", would count as two domains, and both could get a replica of one partition. */
export function findLookalikes<Item extends Pick<DeviceInfo, 'region' | 'zone'>>(
  devices: readonly Item[],
): Lookalike<Item>[] {
  const folded = (label: string): string =>
    label
      .normalize()
      .toLowerCase()
      .replace(/^0*(\d+?)(\.0+)?$/, '$1');
  return (['region', 'zone'] as const).flatMap((field) => {
    const keyOf = (device: Item): string => (field === 'zone' ? `${device.region}\n` : '') + folded(device[field]);
    return [...groupBy(devices, keyOf).values()].flatMap((group) => {
      const [first, ...others] = Array.from(groupBy(group, (device) => device[field]).values(), ([device]) => device);
      return others.map((second) => ({ field, first, second }));
    });
  });
}

export function warnOfSplitHosts(devices: readonly DeviceInfo[]): Warning[] {
  const split = [...groupBy(devices, ({ host }) => hostKey(host))].flatMap(([host, members]) => {
    const zones = new Set(members.map(({ region, zone }) => `r${region}z${zone}`));
    return zones.size > 1 ? printable(`${host} (${listed([...zones], 3)})`) : [];
  });
  if (split.length === 0) return [];
  const subject = split.length === 1 ? `Host ${split[0]} is` : `Hosts ${listed(split)} are each`;
  const message = `${subject} in more than one zone, so one machine may get several replicas of a partition. Give each host one zone.`;
  return [{ code: 'HOST_IN_TWO_ZONES', message }];
}
