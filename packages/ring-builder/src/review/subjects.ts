import type { SplitHost } from '../model/consistency.js';
import type { Address, DeviceInfo } from '../model/device.js';
import { domainTitle } from '../model/domain-names.js';
import type { Rule } from '../model/rules.js';
import { printable } from '../text/safe-text.js';

// What some ids under `accept:` digest. The first releases digested the messages themselves, so these texts read like
// messages, but nobody is shown them. They are a stored format: any change voids ids in operators' cluster files. That is
// why they have their own ways to write a list or a rule. A new finding needs no entry: give it its facts as its subject.

export const SUBJECTS = {
  CODE_CHANGED: (from: string | null, to: string | null): string =>
    `The erasure code goes from ${from} to ${to ?? 'none'}, but no stored data changes with it. Unless the old one was a mistake, \`risk\` and the guard against data loss are now wrong.`,
  PIN_DROPPED: (rule: Rule): string => `Fragments are no longer kept in place by the rule ${ruleText(rule)}.`,
  KEY_CHANGED: (key: string, from: string, to = 'none'): string =>
    `A setting changes: ${printable(`${key} ${from} → ${to}`)}.`,
  REPORTS_LOST: 'The key `reports` is gone, so moves that the disks have not reported end by the clock alone.',
  DISK_UNDER_TWO_PORTS: (groups: readonly (readonly Address[])[]): string => {
    const texts = groups.slice(0, 3).map((twins) => twins.map(addressText).join(' and '));
    return `One host and device name stand under more than one port: ${texts.join('; ')}. If that is one disk, its weight counts twice.`;
  },
  NOT_IN_FILE: (rings: readonly string[]): string =>
    `The file has no ring for ${listText(rings.map((name) => `${name}.builder`))}. Nothing is deleted, and nothing keeps ${rings.length > 1 ? 'them' : 'it'} up to date.`,
  NOT_SELECTED: (lines: readonly number[], inventory: string): string =>
    `No ring selects the disks on ${lines.length > 1 ? 'lines' : 'line'} ${listText(lines.map(String))} of ${inventory}. A ring that has one drains it.`,
  PORT_SHARED: (rings: readonly string[], { host, port }: Omit<Address, 'device'>): string =>
    `Rings ${rings.join(' and ')} both use port ${port} on "${printable(host.length > 80 ? `${host.slice(0, 80)}…` : host)}".`,
  RECON_NOT_USAGE:
    'Name the output of `swift-recon` as `usage` too. Otherwise no run tells of a disk that is unmounted or full, and a drained disk leaves before it is measured empty.',
  RULE_COVERS_NOTHING: (rules: readonly Rule[]): string =>
    `No device with weight falls under the rule ${listText(rules.map(ruleText))}. Check its spelling.`,
  TINY_SHARES: (devices: number): string =>
    `The share of ${countText(devices, 'device')} is below one replica, so some may stay empty. Check the weights, or grow the part power with \`part-power\`.`,
  HOST_BREAKS_RULE: (rules: readonly Rule[], partitions: number, hosts: readonly string[]): string =>
    `The rule ${listText(rules.map(ruleText))} is broken in ${countText(partitions, 'partition')}, as the ${hosts.length > 1 ? 'hosts' : 'host'} ${listText(hosts.map(printable))} ${hosts.length > 1 ? 'stand' : 'stands'} in several domains. Rebalancing helps only once that is mended.`,
  HOST_IN_TWO_ZONES: (split: readonly SplitHost<DeviceInfo>[], levels: readonly string[]): string =>
    [...new Set(split.map(({ level }) => level))].map((level) => splitText(split, level, levels)).join(' '),
};

function splitText(split: readonly SplitHost<DeviceInfo>[], level: string, levels: readonly string[]): string {
  const names = split
    .filter((host) => host.level === level)
    .map(({ host, devices }) => {
      const places = new Set(devices.map((device) => domainTitle({ ...device, id: 0 }, level, levels)));
      return printable(`${host} (${listText([...places], 3)})`);
    });
  const reordered = levels.filter((name) => name !== level).flatMap((name) => (name === 'host' ? [name, level] : name));
  const isAdded = !['region', 'zone', 'host'].includes(level);
  return [
    names.length === 1 ? `Host ${names[0]} is` : `Hosts ${listText(names)} are each`,
    level === 'host' ? ' spelt in more than one way' : ` in more than one ${level}`,
    ', so one machine may get several replicas of a partition. Give each host one ',
    level === 'host' ? 'spelling' : level,
    isAdded ? `, or if it really has several, run \`set-levels BUILDER ${reordered.join()}\`.` : '.',
  ].join('');
}

function ruleText({ level, where = {}, min, max, indexes }: Rule): string {
  const terms = Object.entries(where);
  const filter = terms.length > 0 ? ` with ${terms.map((term) => term.join('=')).join()}` : '';
  const domains = terms.length === 1 && terms[0][0] === level ? `${level} ${terms[0][1]}` : `each ${level}${filter}`;
  const bounds = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`].filter(Boolean);
  const count = min === max ? `exactly ${min}` : bounds.join(' and ');
  return `"${printable(`${domains} holds ${count}${indexes ? indexesText(indexes) : ''}`)}"`;
}

function indexesText(indexes: readonly number[]): string {
  if (indexes.length === 1) return ` (replica ${indexes[0]})`;
  const isRun = indexes.every((index, place) => index === indexes[0] + place);
  return ` (replicas ${isRun ? `${indexes[0]}-${indexes.at(-1)}` : indexes.join()})`;
}

function addressText({ host, port, device }: Address): string {
  return printable(`${host.includes(':') ? `[${host}]` : host}:${port}/${device}`);
}

function listText(items: readonly string[], most = 5): string {
  const shown = items.length > most ? [...items.slice(0, most), `${numberText(items.length - most)} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

function countText(count: number, noun: string): string {
  return `${numberText(count)} ${noun}${count === 1 ? '' : 's'}`;
}

function numberText(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
