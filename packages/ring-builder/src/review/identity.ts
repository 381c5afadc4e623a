import { indexById } from 'ring-reader/internal';
import { unreadableWithout } from '../analysis/failures/data-loss.js';
import type { Builder } from '../builder/builder.js';
import { returningDisks } from '../builder/dead-disks.js';
import { hasMissedDeletions, idsWhere, isDead, isDown, isInService, isLiving } from '../builder/health.js';
import { groupBy } from '../collections.js';
import { addressOf, diskKey, named } from '../model/device.js';
import { say } from '../text/wording.js';
import { listed, quoted } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';

/** Doubts about which disk is which. */
export function judgeIdentities(before: Builder, after: Builder, now: number): Finding[] {
  return [
    ...findReturningDisks(before, after),
    ...findLongAbsences(before, after, now),
    ...findRelearntSerials(before, after),
    ...finding('doubtful', 'DISK_UNDER_TWO_PORTS', describeNamesakes(before, after)),
  ];
}

function findReturningDisks(before: Builder, after: Builder): Finding[] {
  // A disk that a ring keeps listing for the sake of unreadable partitions is welcome back.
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
  // Where the removal was only pending, a command that takes it back says so itself.
  return finding(returning.length > 0 ? 'risky' : 'omission', 'DEAD_DISK_RETURNS', devices.length > 0 && cause, {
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
  // A return from the dead needs consent anyway.
  return finding(backUp.length > 0 ? 'doubtful' : 'note', 'DELETED_DATA_MAY_RETURN', devices.length > 0 && cause, {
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
  return finding('note', 'SERIALS_RELEARNT', given.length > 0 && cause, { wayOut, devices: given });
}

function describeNamesakes(before: Builder, after: Builder): string | false {
  const namesakesIn = ({ devices }: Builder): string[] =>
    [...groupBy(devices.filter(isInService), diskKey).values()]
      .filter(({ length }) => length > 1)
      .map((twins) => twins.map(addressOf).join(' and '));
  const now = namesakesIn(after);
  const known = new Set(now.length > 0 ? namesakesIn(before) : []);
  const fresh = now.filter((twins) => !known.has(twins));
  return (
    fresh.length > 0 &&
    `One host and device name stand under more than one port: ${fresh.slice(0, 3).join('; ')}. If that is one disk, its weight counts twice.`
  );
}
