import type { Device, Table } from 'ring-reader/internal';
import { indexById, replicasOf } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { returningDisks } from '../builder/dead-disks.js';
import { areOtherDisks } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { hasMissedDeletions, idsWhere, isDead, isDown, isInService, isLiving } from '../builder/health.js';
import type { Listing, Match } from '../builder/match-inventory.js';
import { addressOf, diskKey } from '../cluster/device.js';
import { groupBy } from '../collections.js';
import { printable } from '../safe-text.js';
import { counted, listed, quoted } from '../words.js';
import type { Finding } from './finding.js';
import { finding, named } from './finding.js';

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
  const dead = new Set(before.ring ? idsWhere(before, isDead) : []);
  const revived = after.devices.filter((device) => dead.has(device.id) && isLiving(device));
  const returning = returningDisks(before, after);
  const devices = [...revived, ...returning.map(({ device }) => device)];
  const serving = new Map(before.devices.filter(isLiving).map((device) => [diskKey(device), device]));
  const successors = returning.flatMap(({ device }) => serving.get(diskKey(device))?.serial ?? []);
  const wayOut =
    successors.length > 0
      ? `Unless it really is back, give its row the serial of the disk that took its place, ${listed(successors.map(quoted))}.`
      : 'Unless it works again, or a new disk is in its place, give it the state "failed" in the inventory.';
  const cause = `This brings back ${listed(devices.map(addressOf))}, removed as dead.`;
  // Where the removal was only pending, a command that takes it back says so itself.
  return finding(returning.length > 0 ? 'risky' : 'omission', 'DEAD_DISK_RETURNS', devices.length > 0 && cause, {
    wayOut,
    devices,
  });
}

/** Disks that come back, from the dead or from being down, with data that the cluster may have deleted meanwhile. */
export function findLongAbsences(before: Builder, after: Builder, now: number): Finding[] {
  const known = indexById(before.devices.filter(({ downSince }) => downSince !== undefined));
  const backUp = after.devices
    .filter((device) => known[device.id] && isLiving(device) && !isDown(device))
    .map((device) => ({ device, awaySince: known[device.id].downSince }));
  const returned = returningDisks(before, after).map(({ disk, device }) => ({ device, awaySince: disk.awaySince }));
  const devices = [...backUp, ...returned]
    .filter(({ awaySince }) => hasMissedDeletions(awaySince, now))
    .map(({ device }) => device);
  const cause = `This takes back ${named(devices)} after more than a week away. By now Swift's tombstones are gone, so the old data there may bring deleted objects back.`;
  const wayOut = 'Unless it is the only copy, wipe it and treat the disk as a new one.';
  return finding('note', 'DELETED_DATA_MAY_RETURN', devices.length > 0 && cause, { wayOut, devices });
}

function findRelearntSerials({ devices, log }: Builder, after: Builder): Finding[] {
  if (log[0]?.action !== 'recover') return [];
  const unknown = indexById(devices.filter(({ serial }) => serial === undefined));
  const given = after.devices.filter(({ id, serial }) => unknown[id] && serial !== undefined);
  const cause = `A ring holds no serials, so the recovered builder takes ${named(given)} for the disks of version ${log[0].version}.`;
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

/** A disk whose row has another serial, and does not say that it has failed. */
export interface NewSerial extends Listing {
  known: BuilderDevice;
}

export function newSerialsIn({ listings }: Match): NewSerial[] {
  return listings.flatMap(({ known, ...listing }) =>
    known && listing.row.state !== 'failed' && areOtherDisks(known, listing.row) ? { ...listing, known } : [],
  );
}

function describeNewSerial({ known, row }: NewSerial): string {
  return printable(`${known.serial} → ${row.serial} at ${known.host}/${known.device}`);
}

/**
 * A tool that begins to spell serials in another way makes every disk look new. The disks that are `displaced` have
 * lost their address to a known serial, and are given up as well.
 */
export function findSerialBatch({ ring }: Builder, match: Match, displaced: readonly Device[] = []): Finding[] {
  const fresh = newSerialsIn(match).filter(({ known }) => isLiving(known));
  const devices = [...fresh.map(({ known }) => known), ...displaced];
  const crowded = ring && devices.length > 1 ? countLosingSeveral(ring.table, devices) : 0;
  if (crowded === 0) return [];
  const serials = fresh.map(describeNewSerial);
  const example = serials.length > 0 ? `, such as ${serials[0]}` : '';
  const cost = `Taken for blank disks, they cost ${counted(crowded, 'partition')} more than one replica at once`;
  const cause = `${counted(devices.length, 'disk')} have other serials${example}. ${cost}.`;
  return finding('risky', 'SERIALS_CHANGED', cause, {
    // A cluster file has an id for this, which the hold gives.
    wayOut: {
      commands: 'If only the spelling has changed, `discard` this and `apply` it with --same-disks.',
      file: '',
    },
    devices,
    subject: String([...serials, ...displaced.map(diskKey)].sort()),
  });
}

function countLosingSeveral(table: Table, lost: readonly Device[]): number {
  const isLost = indexById(lost);
  let count = 0;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    let losses = 0;
    for (let index = 0; index < replicasOf(table, partition); index++) {
      if (isLost[table.cells[partition * table.width + index]]) losses++;
    }
    if (losses > 1) count++;
  }
  return count;
}
