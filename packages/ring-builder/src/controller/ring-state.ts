import type { MeasuredRing } from '../analysis/fill/disks.js';
import { measuredVersionOf } from '../analysis/fill/disks.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import type { WantedRing } from '../cluster-file/cluster.js';
import { reasonIfLost, valueIfPresent } from '../model/input.js';
import type { Usage } from '../model/usage.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError } from '../notices/errors.js';
import type { StoredRing } from './snapshot.js';

/** A ring as a decision finds it: what is stored, with what `published` and `reports` add. */
export interface RingState
  extends Pick<StoredRing, 'path' | 'newId' | 'ringMd5s' | 'history' | 'staleFiles' | 'isJustWritten'> {
  /** Null if there is no builder. */
  before: Builder | null;
  /** Why nothing may be written for this ring, not even a repair. */
  fault?: Warning;
  /** Set if that fault is in the rings that nodes load, and not in the builder's own files. */
  isFaultOfPublished?: boolean;
  /** Undefined if it is unknown which version nodes can load. */
  publishedVersion?: number;
  isUnpublished?: boolean;
  /** Set if `before` has learnt something in this run that the stored builder lacks. */
  hasNews?: boolean;
  /** Set if its ring is at `published` for the first time. Only a run that is not held stores the builder for that alone. */
  isNewlySeen?: boolean;
  /** The partitions whose reports have come in this run, if the file has `reports`. */
  arrivedPartitions?: number;
  warnings: Warning[];
}

/** A ring that takes part in a decision. */
export interface ClusterRing {
  wanted: WantedRing;
  stored: RingState;
}

export function stateOfRing({ builder, remains, published, ...ring }: StoredRing): RingState {
  const [ownFault, publishedFault] = [builder, published].map(reasonIfLost);
  const { version, isMissing, warnings = [] } = valueIfPresent(published) ?? {};
  return {
    ...ring,
    before: valueIfPresent(builder) ?? remains ?? null,
    fault: ownFault ?? publishedFault,
    isFaultOfPublished: !ownFault && publishedFault !== undefined,
    publishedVersion: version,
    isUnpublished: isMissing,
    warnings: [...warnings],
  };
}

/** Whether nodes cannot have the builder's newest ring yet. */
export function isPublishedBehind({ before, publishedVersion }: RingState): boolean {
  return publishedVersion !== undefined && publishedVersion < (before?.ring?.version ?? 0);
}

/** Undefined if it is not kept. */
export function earlierRing({ history }: RingState, version: number | undefined): PublishedRing | undefined {
  return history.find((ring) => ring.version === version);
}

/** One of the ring's builders, with the version that was the newest when the disks were measured. */
export function measuredRingOf(
  stored: RingState,
  builder: Builder,
  usage: Usage,
  now: number | undefined,
): MeasuredRing {
  const ring = earlierRing(stored, measuredVersionOf(builder, usage, now));
  return { builder, measuredRing: ring?.id === builder.id ? ring : undefined };
}

export function noBuilderAt(path: string): BuilderError {
  return new BuilderError(
    'WRONG_STATE',
    `${path} does not exist. Say where the builders are with --dir, or run \`sync\` first.`,
  );
}
