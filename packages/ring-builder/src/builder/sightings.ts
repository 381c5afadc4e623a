import { indexById } from 'ring-reader/internal';
import { serialKey } from '../model/device.js';
import { hostKey } from '../model/host.js';
import type { HostDisk, HostReport, ServerKind } from '../model/host-report.js';
import type { Obstacle, SeenDisk } from './arrival-record.js';
import type { Builder } from './builder.js';
import { areOtherDisks, isMarkedSerial } from './device-notes.js';

// What a host's report shows of one ring and its disks. Every condition must be seen to hold: whatever is missing, old
// or odd is an obstacle.

/** An older report proves nothing. */
const FRESH_SECONDS = 3600;
/** How far a host's clock may be ahead. */
const CLOCK_LEAD_SECONDS = 300;

/** The newest version of a ring, as hosts would have it. */
export interface RingFiles {
  /** Its name in the cluster file. */
  readonly name: string;
  /** The MD5 of each file that is known to hold it. */
  readonly md5s: readonly string[];
}

/** A ring as Swift knows it, by the name of its file. */
export interface SwiftRole {
  readonly file: string;
  readonly kind: ServerKind;
  /** The folders on each disk that hold its partitions, and its waiting updates. */
  readonly dataFolder: string;
  readonly updatesFolder: string | undefined;
}

export function swiftRoleOf(file: string): SwiftRole | undefined {
  const [, database, policy] = /^(?:(account|container)|object(-[1-9]\d*|))\.ring\.gz$/.exec(file) ?? [];
  if (database) return { file, kind: database as ServerKind, dataFolder: `${database}s`, updatesFolder: undefined };
  if (policy === undefined) return undefined;
  return { file, kind: 'object', dataFolder: `objects${policy}`, updatesFolder: `async_pending${policy}` };
}

/** The role in which a host has the ring, if it has it. A ring that is named as Swift's are counts only under that name. */
export function roleAmong(files: Readonly<Record<string, string>>, { name, md5s }: RingFiles): SwiftRole | undefined {
  const own = swiftRoleOf(`${name}.ring.gz`);
  const roles = own ? [own] : Object.keys(files).flatMap((file) => swiftRoleOf(file) ?? []);
  const matches = roles.filter(({ file }) => md5s.includes(files[file]));
  return matches.length === 1 ? matches[0] : undefined;
}

/** Why something that a host said at `time` proves nothing now, if so. */
export function obstacleOfTime(time: number, now: number): Obstacle | undefined {
  if (time > now + CLOCK_LEAD_SECONDS) return 'clock';
  return now - time > FRESH_SECONDS ? 'silent' : undefined;
}

export function obstacleOfReport(report: HostReport | undefined, now: number): Obstacle | undefined {
  if (!report || report.fault) return 'silent';
  // A report from a clock that is ahead must not turn fresh once our clock has caught up with it.
  const wasPostdated = obstacleOfTime(report.time, report.writtenAt ?? now) === 'clock';
  return wasPostdated ? 'clock' : obstacleOfTime(report.time, now);
}

/** The disk as its host reports it, or why the report does not show it mounted and readable. */
export function diskIn(report: HostReport | undefined, device: string, now: number): HostDisk | Obstacle {
  const disk = obstacleOfReport(report, now) ?? report?.disks.find((one) => one.device === device) ?? 'unlisted';
  if (typeof disk === 'string') return disk;
  if (disk.fault) return 'unreadable';
  return disk.isMounted ? disk : 'unmounted';
}

/** How a disk differs from the one that was reported at its address before. */
export interface DiskChange {
  /** By the inventory, an `unreplaced` disk has been swapped out, and a `misplaced` one is at another address. */
  readonly fact: 'serial' | 'fileSystem' | 'unreplaced' | 'misplaced';
  readonly was: string;
  /** Undefined if the report no longer has that fact. */
  readonly is: string | undefined;
}

/** What is known of a device that host reports speak for. */
export interface Sighting {
  readonly seen: SeenDisk;
  /** Set if the report proves nothing of it. Otherwise `disk` is, and under Swift also `role`. */
  readonly obstacle?: Obstacle;
  readonly change?: DiskChange;
  readonly disk?: HostDisk;
  readonly role?: SwiftRole;
}

/** By device id. A device is left out if its host has never sent a report. */
export function sightDisks(
  builder: Builder,
  files: RingFiles,
  hosts: ReadonlyMap<string, HostReport>,
  now: number,
): Map<number, Sighting> {
  const sightings = new Map<number, Sighting>();
  const { seenDisks = [] } = builder.arrival ?? {};
  if (hosts.size + seenDisks.length === 0) return sightings;
  const known = new Map(seenDisks.map((seen) => [seen.id, seen]));
  const viewOf = viewsOfHosts(builder, files);
  const contradictionOf = contradictionFinder(builder);
  const lastVersionAt = builder.log.at(-1)?.time ?? 0;
  for (const { id, host, device } of builder.ring?.devices ?? []) {
    const report = hosts.get(hostKey(host));
    if (!report && !known.has(id)) continue;
    const before = known.get(id) ?? { id, serial: '', fileSystem: '', hasPasses: false };
    const disk = diskIn(report, device, now);
    if (!report || typeof disk === 'string') {
      sightings.set(id, { seen: before, obstacle: typeof disk === 'string' ? disk : 'silent' });
      continue;
    }
    const change = changeOf(before, disk) ?? (before.serial ? undefined : contradictionOf(id, disk));
    const { role, hasPasses } = viewOf(report);
    // A report from before the newest version may show the disk that this version has replaced.
    const isCurrent = !change && (role !== undefined || report.time > lastVersionAt);
    const seen = isCurrent ? withFacts(before, disk, hasPasses) : before;
    if (change) sightings.set(id, { seen, obstacle: 'other-disk', change });
    else if (!role && builder.swiftFormat !== null) sightings.set(id, { seen, obstacle: 'other-ring' });
    else sightings.set(id, { seen, disk, role });
  }
  return sightings;
}

interface HostView {
  role: SwiftRole | undefined;
  hasPasses: boolean;
}

function viewsOfHosts({ erasureCode }: Builder, files: RingFiles): (report: HostReport) => HostView {
  const views = new Map<HostReport, HostView>();
  const passKey = erasureCode === null ? '"replication_last"' : '"object_reconstruction_last"';
  return (report) => {
    const known = views.get(report);
    if (known) return known;
    const role = roleAmong(report.rings, files);
    const view = { role, hasPasses: Boolean(role && report.recon[role.kind]?.includes(passKey)) };
    views.set(report, view);
    return view;
  };
}

function changeOf(seen: SeenDisk, disk: HostDisk): DiskChange | undefined {
  const fact = (['serial', 'fileSystem'] as const).find((one) => seen[one] !== '' && seen[one] !== disk[one]);
  return fact && { fact, was: seen[fact], is: disk[fact] };
}

/**
 * For a disk's first report: whether the inventory gives its serial to another disk. A row may name a new disk before that
 * is put in, and a report may come from the wrong host. Any other serial passes, as rows may have asset tags.
 */
function contradictionFinder({ devices, deadDisks }: Builder): (id: number, disk: HostDisk) => DiskChange | undefined {
  const [byId, deadSerials, serials] = [
    indexById(devices),
    new Set(deadDisks.map(serialKey)),
    new Set(devices.map(serialKey)),
  ];
  return (id, disk) => {
    const [listed, key] = [byId[id], serialKey(disk)];
    if (disk.serial === undefined || !listed || !areOtherDisks(listed, disk) || isMarkedSerial(listed, disk))
      return undefined;
    const fact = deadSerials.has(key) ? 'unreplaced' : serials.has(key) ? 'misplaced' : undefined;
    return fact && { fact, was: disk.serial, is: listed.serial };
  };
}

/** The same object if there is no news, so that an idle run changes nothing. */
function withFacts(seen: SeenDisk, { serial = '', fileSystem = '' }: HostDisk, hasPasses: boolean): SeenDisk {
  const isKnown = seen.serial === serial && seen.fileSystem === fileSystem && (seen.hasPasses || !hasPasses);
  return isKnown ? seen : { id: seen.id, serial, fileSystem, hasPasses: hasPasses || seen.hasPasses };
}
