import { bracketed, hostKey } from './host.js';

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
  /** How often it failed with each disk, by the `diskKey` of the disk's replication address. */
  readonly failures: ReadonlyMap<string, number>;
  /** The failures for which it names no disk. */
  readonly otherFailures: number;
}

/** What `swift-recon` heard from one server. What the server did not answer is absent. */
export interface ServerReport {
  /** The MD5 of each ring on its disk, by file name, and when that was asked, in Unix seconds. */
  rings?: { readonly md5s: Readonly<Record<string, string>>; readonly askedAt: number };
  replicator?: Pass;
  reconstructor?: Pass;
  /** The names of its disks that are not mounted. */
  unmounted?: readonly string[];
}

export interface DiskReports {
  readonly versions: readonly VersionReport[];
  /** By `serverKey`. */
  readonly servers: ReadonlyMap<string, ServerReport>;
}

export function serverKey({ host, port }: { host: string; port: number }): string {
  return `${bracketed(hostKey(host))}:${port}`;
}

/** Clocks in step differ by less than this. */
export const CLOCK_SLACK_SECONDS = 60;
