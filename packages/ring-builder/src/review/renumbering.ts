import type { Builder } from '../builder/builder.js';
import { areOtherDisks } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { isInService } from '../builder/health.js';
import type { Match } from '../builder/match-inventory.js';
import { groupBy } from '../collections.js';
import type { DeviceInfo } from '../model/device.js';
import { hostKey } from '../model/host.js';
import type { InventoryState } from '../model/states.js';
import { joinsRings } from '../model/states.js';
import { printable } from '../text/safe-text.js';
import { BUILDER, joined, say } from '../text/wording.js';
import { listed } from '../text/words.js';
import type { Changes } from './changes.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';

interface Host {
  name: string;
  disks: BuilderDevice[];
}

/**
 * Without serials, a host with a new address looks like one host that leaves and another that comes. This guesses which:
 * all rows of a host vanish, and a new host in its zone has nearly the same disks. One that is marked as draining is
 * meant to leave, and is never taken for its successor.
 */
export function findRenumberedHosts(before: Builder, { added, died }: Changes, vanished: BuilderDevice[]): Finding[] {
  if (vanished.length === 0) return [];
  const gone = new Set([...vanished, ...died].map(({ id }) => id));
  const staying = before.devices.filter(isInService).filter(({ id }) => !gone.has(id));
  const left = hostsOf(vanished, staying);
  const arrivals = new Set(hostsOf(added, before.devices));
  const candidates = left.flatMap((from) => [...arrivals].flatMap((to) => (isLike(from, to) ? { from, to } : [])));
  const unpaired = new Set(left);
  const pairs = candidates
    .sort((one, other) => likeness(other.from, other.to) - likeness(one.from, one.to))
    .filter(({ from, to }) => unpaired.has(from) && arrivals.delete(to) && unpaired.delete(from));
  if (pairs.length === 0) return [];

  const names = pairs.map(({ from, to }) => [printable(from.name), printable(to.name)]);
  const commands = names.map(([from, to]) => say`\`ring-builder set-info ${BUILDER} host=${from} --host ${to} --yes\``);
  const cause = joined([
    `Host ${listed(names.map(([from, to]) => `${from} seems to have become ${to}`))}.`,
    'As it is, all of its data is copied to the new address.',
    candidates.length > pairs.length && 'These hosts are alike, so check which is which.',
  ]);
  return finding('HOST_RENUMBERED', cause, {
    wayOut: say`If they are the same disks, give their serials at the old address first, or run ${joined(commands, ' and ')}.`,
    devices: pairs.flatMap(({ from, to }) => [...from.disks, ...to.disks]),
  });
}

/** Groups `disks` by host, and leaves out each host that also has one of the `others`. */
function hostsOf(disks: readonly BuilderDevice[], others: readonly BuilderDevice[]): Host[] {
  const excluded = new Set(others.map(({ host }) => hostKey(host)));
  return [...groupBy(disks, ({ host }) => hostKey(host))].flatMap(([name, disks]) =>
    excluded.has(name) ? [] : { name, disks },
  );
}

/** Whether two hosts have nearly the same disks. One may have died or been replaced as the address changed. */
function isLike({ disks: old }: Host, { disks }: Host): boolean {
  if (old[0].region !== disks[0].region || old[0].zone !== disks[0].zone) return false;
  const namesakes = old.flatMap((disk) => {
    const other = disks.find(({ device }) => device === disk.device);
    return other ? [other.weight === disk.weight && !areOtherDisks(disk, other)] : [];
  });
  const same = namesakes.filter(Boolean).length;
  const most = Math.max(old.length, disks.length);
  const misfits = most - same + (namesakes.length - same);
  return same > 0 && misfits <= Math.max(1, most / 4);
}

/** Scores a pair of hosts. A host with a new address mostly keeps its rack, and most parts of that address. */
function likeness(from: Host, to: Host): number {
  const isInSameRack = JSON.stringify(from.disks[0].labels) === JSON.stringify(to.disks[0].labels);
  const [parts, otherParts] = [from, to].map(({ name }) => name.split(/[.:-]/));
  return 100 * Number(isInSameRack) + parts.filter((part, place) => part === otherParts[place]).length;
}

/**
 * The disks that seem to be dead or down under a new address: their host's rows have vanished, and a new host in their
 * zone has a row of their name that says so. It is a guess, good for a warning but not for a repair.
 */
export function absentUnderNewAddress(
  { devices }: Builder,
  { listings, unlisted }: Match,
  isMeant: (state: InventoryState | undefined) => boolean,
): BuilderDevice[] {
  if (unlisted.length === 0) return [];
  const hostsIn = (disks: readonly DeviceInfo[]): Set<string> => new Set(disks.map(({ host }) => hostKey(host)));
  const [known, listedHosts] = [hostsIn(devices), hostsIn(listings.flatMap((listing) => listing.known ?? []))];
  const newRows = listings.filter((listing) => !listing.known && !known.has(hostKey(listing.info.host)));
  const arriving = hostsIn(newRows.flatMap(({ row, info }) => (!joinsRings(row.state) ? [] : info)));
  const placeOf = ({ region, zone, device }: DeviceInfo): string => JSON.stringify([region, zone, device]);
  const absent = new Set(
    newRows.flatMap(({ row, info }) => (isMeant(row.state) && arriving.has(hostKey(info.host)) ? placeOf(info) : [])),
  );
  return unlisted.filter((disk) => !listedHosts.has(hostKey(disk.host)) && absent.has(placeOf(disk)));
}
