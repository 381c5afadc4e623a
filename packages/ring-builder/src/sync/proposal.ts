import { isDeepStrictEqual } from 'node:util';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { createBuilder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import type { Match } from '../builder/match-inventory.js';
import { matchInventory } from '../builder/match-inventory.js';
import { BuilderError, orRefusal } from '../errors.js';
import type { InventoryDevice } from '../inventory/read-devices.js';
import type { EmptyingOptions } from '../operations/emptied.js';
import type { FillReport } from '../reports/fill/fill-report.js';
import { findChangedKeys } from '../review/everyday.js';
import type { Finding } from '../review/finding.js';
import { reviewChange } from '../review/review.js';
import { doubtsIn, findUnusedColumns } from '../review/rows.js';
import { findUndoneRollback, standingRollbackOf } from '../review/undone-rollback.js';
import { unlessMissing } from '../store/files.js';
import { historyFile } from '../store/history.js';
import { unlessDamaged } from '../store/published.js';
import { readRing } from '../store/read.js';
import type { WantedRing } from './cluster-file.js';
import { editToMatch, inventoryFor } from './edit-to-match.js';
import type { Fault } from './fault.js';
import type { Stored } from './stored.js';

/** What the file wants of one ring, and what there is to say about that. Nothing has been solved yet. */
export interface Proposal {
  wanted: WantedRing;
  stored: Stored;
  /** With the file's edits. It has none if there is a fault. */
  edited: Builder;
  /** Which row is which disk. */
  match: Match;
  /** Whether new serials are taken for new spellings. */
  sameDisks: boolean;
  findings: Finding[];
  fault: Fault | undefined;
  /** Set if it is known how full the disks are. */
  disks?: RingDisks;
}

export interface RingDisks {
  emptying: EmptyingOptions;
  /** At the end of all rings' ways. */
  fill: FillReport;
}

export interface ProposalOptions extends ClockOptions {
  strict: boolean;
  sameDisks?: boolean;
}

export function propose(wanted: WantedRing, stored: Stored, options: ProposalOptions): Proposal {
  const blank = stored.before ?? orRefusal(() => createBuilder(wanted.options));
  const start = blank instanceof BuilderError ? createBuilder({ partPower: wanted.options.partPower }) : blank;
  const fault = stored.fault ?? (blank instanceof BuilderError ? blank : undefined);
  const inventory = inventoryFor(start, wanted);
  const match = orRefusal(() => matchInventory(start, inventory));
  const bare = {
    wanted,
    stored,
    edited: start,
    match: match instanceof BuilderError ? matchDeaths(start, inventory) : match,
    sameDisks: Boolean(options.sameDisks),
  };
  if (fault) return { ...bare, findings: [], fault };
  const isResting = isRestingRing(start);
  // The edits of a ring that rests are not made yet, but a slip in them should show at once.
  if (isResting && !options.strict) return { ...bare, findings: [], fault: undefined };
  const reviewed = orRefusal(() => {
    if (match instanceof BuilderError) throw match;
    const keys = isResting ? { ...wanted.options, partPower: start.partPower } : wanted.options;
    const edited = editToMatch(start, { ...wanted, options: keys }, { ...options, match });
    const review = { now: options.now, isPublishing: !isResting, inventory, tolerance: wanted.tolerance };
    const findings = [
      ...reviewChange(start, edited, review),
      ...findUndoneRollback(start, edited, undoneRing(stored)),
      ...(options.strict
        ? [...findUnusedColumns(start, wanted.unusedColumns), ...findChangedKeys(start, wanted.fileKeys)]
        : []),
    ];
    if (isResting) return { findings };
    return {
      edited: withGuard(edited, options.strict, inventory, wanted),
      findings,
    };
  });
  return reviewed instanceof BuilderError
    ? { ...bare, findings: [], fault: reviewed }
    : { ...bare, ...reviewed, fault: undefined };
}

/** Nothing may move while the part power is being changed. */
export function isRestingRing({ ring }: Builder): boolean {
  return ring !== null && ring.nextPartPower !== null;
}

/** Rows that cannot be matched as a whole still say which disks are dead. */
function matchDeaths(builder: Builder, inventory: readonly InventoryDevice[]): Match {
  const failed = inventory.filter(({ state }) => state === 'failed');
  return { listings: failed.flatMap((row) => matchInventory(builder, [row]).listings), unlisted: [] };
}

/** What the next strict run judges the file against, beside the ring. */
function withGuard(
  builder: Builder,
  strict: boolean,
  inventory: readonly InventoryDevice[],
  wanted: WantedRing,
): Builder {
  const guard = {
    strict,
    acceptedDoubts: strict ? doubtsIn(inventory, wanted.unusedColumns) : [],
    fileKeys: strict ? wanted.fileKeys : {},
  };
  const isSo = Object.entries(guard).every(([name, value]) => isDeepStrictEqual(Reflect.get(builder, name), value));
  return isSo ? builder : { ...builder, ...guard };
}

function undoneRing({ before, paths }: Stored): PublishedRing | undefined {
  const version = before ? standingRollbackOf(before) : undefined;
  if (version === undefined) return undefined;
  return unlessMissing(() => unlessDamaged(() => readRing(historyFile(paths, version - 1, 'ring'))));
}
