import { indexById } from 'ring-reader/internal';
import { unreadableWithout } from '../analysis/failures/data-loss.js';
import type { Builder } from '../builder/builder.js';
import { returningDisks } from '../builder/dead-disks.js';
import type { BuilderDevice } from '../builder/health.js';
import { hasMissedDeletions, idsWhere, isDead, isDown, isInService, isLiving } from '../builder/health.js';
import { groupBy } from '../collections.js';
import { addressKey, addressOf, diskKey, named } from '../model/device.js';
import { mayBeOneDisk } from '../model/namesakes.js';
import { say } from '../text/wording.js';
import { listed, quoted } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding, waivedIf } from './finding.js';
import { SUBJECTS } from './subjects.js';

/** Findings about which disk is which: returns from the dead, long outages, and one disk listed twice. */
export function judgeIdentities(before: Builder, after: Builder, now: number): Finding[] {
  return [
    ...findReturningDisks(before, after),
    ...findLongAbsences(before, after, now),
    ...findRelearntSerials(before, after),
    ...findNamesakes(before, after),
  ];
}

function findReturningDisks(before: Builder, after: Builder): Finding[] {
  // A dead disk that the ring keeps for its unreadable partitions may return without consent.
  const removedIds = new Set(before.ring?.provenance.removedIds);
  const listedDead = before.ring?.devices.filter(({ id }) => removedIds.has(id)) ?? [];
  const awaited = indexById(unreadableWithout(before, listedDead).length > 0 ? listedDead : []);
  const dead = new Set(before.ring ? idsWhere(before, isDead).filter((id) => !awaited[id]) : []);
  const revived = after.devices.filter((device) => dead.has(device.id) && isLiving(device));
  const returning = returningDisks(before, after);
  const devices = [...revived, ...returning.map(({ device }) => device)];
  const serving = new Map(before.devices.filter(isLiving).map((device) => [diskKey(device), device]));
  const successors = returning.flatMap(({ device }) => serving.get(diskKey(device))?.serial ?? []);
  const wayOut =
    successors.length > 0
      ? `Unless it really is back, give its row the serial of the disk that took its place, ${listed(successors.map(quoted))}.`
      : 'Unless it works again, or a new disk is in its place, give it the state "failed" in the inventory.';
  const cause = say`This brings back ${named(devices, 5)}, removed as dead.`;
  // A removal that is not yet published is undone by a command on purpose, so only `sync` reports that.
  return finding('DEAD_DISK_RETURNS', devices.length > 0 && cause, {
    kind: returning.length > 0 ? undefined : 'omission',
    wayOut,
    devices,
  });
}

/** Disks that come back, from the dead or from being down, with data that the cluster may have deleted meanwhile. */
export function findLongAbsences(before: Builder, after: Builder, now: number): Finding[] {
  const known = indexById(before.devices);
  const backUp = after.devices.filter(
    (device) => isLiving(device) && !isDown(device) && hasMissedDeletions(known[device.id]?.downSince, now),
  );
  const returned = returningDisks(before, after).filter(({ disk }) => hasMissedDeletions(disk.awaySince, now));
  const devices = [...backUp, ...returned.map(({ device }) => device)];
  const cause = say`This takes back ${named(devices)} after more than a week away. By now Swift's tombstones are gone, so the old data there may bring deleted objects back.`;
  const asNew = {
    commands: 'run `replace-device`',
    file: 'give its row another serial, such as the old one with "-wiped" at its end',
  };
  // DEAD_DISK_RETURNS already holds a return from the dead, so for that this is only a note.
  return finding('DELETED_DATA_MAY_RETURN', devices.length > 0 && cause, {
    kind: backUp.length > 0 ? undefined : 'note',
    wayOut: say`Unless it is the only copy, wipe it and treat the disk as a new one: ${asNew}.`,
    devices,
  });
}

function findRelearntSerials({ devices, log }: Builder, after: Builder): Finding[] {
  if (log[0]?.action !== 'recover') return [];
  const unknown = indexById(devices.filter(({ serial }) => serial === undefined));
  const given = after.devices.filter(({ id, serial }) => unknown[id] && serial !== undefined);
  const cause = say`A ring holds no serials, so the recovered builder takes ${named(given)} for the disks of version ${log[0].version}.`;
  const wayOut = 'If one has been swapped since, run `replace-device` on it.';
  return finding('SERIALS_RELEARNT', given.length > 0 && cause, { wayOut, devices: given });
}

function findNamesakes(before: Builder, after: Builder): Finding[] {
  const namesakesIn = ({ devices }: Builder): BuilderDevice[][] =>
    [...groupBy(devices.filter(isInService), diskKey).values()].filter(({ length }) => length > 1);
  const textOf = (twins: readonly BuilderDevice[]): string => twins.map(addressOf).join(' and ');
  const now = namesakesIn(after);
  const known = new Set(now.length > 0 ? namesakesIn(before).map(textOf) : []);
  const fresh = now.filter((twins) => !known.has(textOf(twins)));
  const cause = `One host and device name stand under more than one port: ${fresh.slice(0, 3).map(textOf).join('; ')}. If that is one disk, its weight counts twice.`;
  // A disk that dies or is swapped changes its group, but only a new address can list a disk twice.
  const addresses = new Set(fresh.length > 0 ? before.devices.filter(isInService).map(addressKey) : []);
  const isSuspect = (twins: BuilderDevice[]): boolean =>
    mayBeOneDisk(twins) && twins.some((twin) => !addresses.has(addressKey(twin)));
  return finding('DISK_UNDER_TWO_PORTS', fresh.length > 0 && cause, {
    subject: SUBJECTS.DISK_UNDER_TWO_PORTS(fresh),
    ...waivedIf(!fresh.some(isSuspect)),
  });
}
