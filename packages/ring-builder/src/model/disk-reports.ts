import { counted } from '../text/words.js';
import { bracketed, hostKey } from './host.js';
import type { HostReport } from './host-report.js';

// What the disks say of their own progress, under a cluster file's `reports`.

/** A disk, or all of a host's, has made every fetch that this version of a ring lists for it. */
export interface VersionReport {
  /** A ring's name in the cluster file, or its id. */
  readonly ring: string;
  /** As `hostKey` spells it. */
  readonly host: string;
  readonly port: number | undefined;
  readonly device: string | undefined;
  readonly version: number;
  /** Such as "reports/a.csv line 2". */
  readonly source: string;
}

/** The last pass of one of Swift's replicators or reconstructors. */
export interface Pass {
  /** In Unix seconds, by its host's clock. */
  readonly endedAt: number;
  /** When it began, where Swift tells that. With several workers, it is the earliest start. */
  readonly startedAt?: number;
  /** How often it failed with each disk, by the `diskKey` of the disk's replication address. */
  readonly failures: ReadonlyMap<string, number>;
  /** The failures for which it names no disk. */
  readonly otherFailures: number;
  /** The partitions or databases that it visited. The reconstructor does not count them. */
  readonly attempted?: number;
  /** How many of those it handed over and deleted, and how often it sent data. */
  readonly handOvers?: { readonly removed: number; readonly pushes: number };
}

/** What `swift-recon` heard from one server. What the server did not answer is absent. */
export interface ServerReport {
  /** The MD5 of each ring on its disk, by file name, and when that was asked, in Unix seconds. */
  rings?: { readonly md5s: Readonly<Record<string, string>>; readonly askedAt: number };
  replicator?: Pass;
  reconstructor?: Pass;
  /** Whether each of its host's disks is mounted, by name. A disk that has no folder is not listed. */
  mounts?: ReadonlyMap<string, boolean>;
  /** The names of those that are no fuller than an empty file system. */
  emptyDisks?: readonly string[];
  /** When those two were asked, in Unix seconds. */
  disksAskedAt?: number;
}

export interface DiskReports {
  readonly versions: readonly VersionReport[];
  /** By `serverKey`. @internal */
  readonly servers: ReadonlyMap<string, ServerReport>;
  /** The newest report of each host, by `hostKey`. @internal */
  readonly hosts: ReadonlyMap<string, HostReport>;
}

export function serverKey({ host, port }: { host: string; port: number }): string {
  return `${bracketed(hostKey(host))}:${port}`;
}

/** Clocks in step differ by less than this. */
export const CLOCK_SLACK_SECONDS = 60;

const MOST_CAUSES_SHOWN = 3;

/** The warning about reports that cannot be used, or undefined if there are no causes. */
export function provesNothing(causes: readonly string[]): string | undefined {
  if (causes.length === 0) return undefined;
  const more = causes.length - MOST_CAUSES_SHOWN;
  const shown = [...causes.slice(0, MOST_CAUSES_SHOWN), ...(more > 0 ? [`And ${counted(more, 'other')}.`] : [])];
  return `${shown.join(' ')} Such a report proves nothing, so moves may wait longer.`;
}
