import { measuredVersionOf } from '../analysis/fill/disks.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import type { Cluster } from '../cluster-file/cluster.js';
import type { DiskReports } from '../model/disk-reports.js';
import type { Input } from '../model/input.js';
import { reasonIfLost, UNASKED, valueIfPresent } from '../model/input.js';
import type { Usage } from '../model/usage.js';
import { unreadUsage } from '../model/usage.js';
import type { Warning } from '../notices/errors.js';
import { standingRollbackOf } from '../review/rollback.js';

// All that a decision may know of a cluster, as plain data. `readCluster` makes one from files, and `snapshotOf` from values.

export interface ClusterSnapshot {
  /** The cluster file, with its inventory. @internal */
  readonly cluster: Cluster;
  /** The rings of the cluster file, in its order, and then any others that lie beside them. */
  readonly rings: readonly StoredRing[];
  readonly usage: Input<Usage>;
  /** What messages call the usage, if it is asked for. */
  readonly usageName: string | undefined;
  readonly reports: Input<DiskReports>;
  /** By `diskKey`, the disks for whose fill an earlier run was held. */
  readonly tooFull: readonly string[];
  /** The parts of the usage and the reports that could not be read. */
  readonly warnings: readonly Warning[];
}

/** One ring's builder, and what is known of its other files. */
export interface StoredRing {
  readonly name: string;
  /** What messages call the builder. */
  readonly path: string;
  /** Null for a ring that has yet to be made. A damaged or stale builder is lost, as is a missing one that left files. */
  readonly builder: Input<Builder | null>;
  /** The best that is known of a lost builder. Nothing is written from it, but it still tells which disks are dead. */
  readonly remains?: Builder;
  /** Set if the cluster file lacks the ring and its builder is gone too, but its ring file and history are there. */
  readonly isOrphan?: boolean;
  /** The id that the builder gets, if it is to be made. */
  readonly newId: string;
  /** What nodes can load. It is lost if it cannot be read, or if this builder has not made it. */
  readonly published: Input<PublishedState>;
  /** Under `reports`, the MD5 of each file in which hosts may have the newest version. */
  readonly ringMd5s: readonly string[];
  /** The earlier versions that `versionsNeeded` asks for, as far as they are kept. */
  readonly history: readonly PublishedRing[];
  /** What is wrong with the ring files beside the builder. A run writes those again. */
  readonly staleFiles: readonly Warning[];
  /** Set if another run has written the ring since this one began, so that this one makes no second round. */
  readonly isJustWritten: boolean;
}

export interface PublishedState {
  /** Of the oldest copy, or 0 if one is missing. */
  readonly version: number;
  /** Set if that place has no file of this ring at all. */
  readonly isMissing: boolean;
  readonly warnings: readonly Warning[];
}

/** The earlier versions that a decision at that time looks at: what a rollback replaced, and what the usage measured. */
export function versionsNeeded(builder: Builder, usage: Usage | undefined, now: number): number[] {
  const rollback = standingRollbackOf(builder);
  const measured = usage ? [now, undefined].map((time) => measuredVersionOf(builder, usage, time)) : [];
  return [...new Set([rollback && rollback - 1, ...measured])].flatMap((version) => version || []);
}

/** The usage, if it is asked for. A lost one has no figure for any disk, so none passes for empty or for present. */
export function usageIn({ usage, usageName }: ClusterSnapshot): Usage | undefined {
  return usageName === undefined ? undefined : (valueIfPresent(usage) ?? unreadUsage(usageName));
}

/** The reports, if they are asked for. Lost ones report nothing. */
export function reportsIn({ reports }: ClusterSnapshot): DiskReports | undefined {
  return reports.status === 'lost' ? { versions: [], servers: new Map(), hosts: new Map() } : valueIfPresent(reports);
}

/** What could not be read of the usage and the reports. */
export function warnOfEvidence({ usage, reports, warnings }: ClusterSnapshot): Warning[] {
  return [...[reports, usage].flatMap((input) => reasonIfLost(input) ?? []), ...warnings];
}

/** A ring of which nothing is known yet. */
export function unreadRing(name: string, path: string, newId: string): StoredRing {
  return {
    name,
    path,
    newId,
    builder: UNASKED,
    published: UNASKED,
    ringMd5s: [],
    history: [],
    staleFiles: [],
    isJustWritten: false,
  };
}
