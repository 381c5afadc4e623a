import { secondsOf } from '../builder/clock.js';
import { isDead } from '../builder/health.js';
import { isChangingPartPower } from '../builder/in-flight.js';
import { restartLocks } from '../builder/locks.js';
import { BuilderError, orRefusal } from '../notices/errors.js';
import { withConsents } from '../review/consent.js';
import type { Decided, Hold } from './holds.js';
import { decide, hasCrowdedSwaps } from './holds.js';
import type { RunOptions } from './options.js';
import { isChosen, isPreview } from './options.js';
import type { Proposal } from './proposal.js';
import { repairsOf, withPendingAddresses } from './repairs.js';
import { isPublishedBehind } from './ring-state.js';
import type { RingRound } from './round.js';
import { noRound, roundFor } from './round.js';

/** One ring's part in a run. If its round is refused, as for too few devices, that is its `fault`. */
export interface RingRun extends Decided {
  /** The round that the whole file asks for. Undefined if there is a fault. */
  full: RingRound | undefined;
  /** What a real run does, which is at most a repair if anything is held or the run is paused. */
  actual: RingRound;
}

/** Works out what to do to the chosen rings. The others only take part in the ids of changes. */
export function planRun(
  all: readonly Decided[],
  holdsOfNoRing: readonly Hold[],
  options: RunOptions,
): { runs: RingRun[]; isHeld: boolean } {
  const isHeldAmong = (rings: readonly Decided[]): boolean =>
    holdsOfNoRing.length > 0 || rings.some((ring) => ring.fault || ring.holds.length > 0);
  const chosen = all.filter(({ wanted }) => isChosen(wanted.name, options));
  const onlyRepairs = isHeldAmong(chosen) && !isPreview(options);
  const tried = chosen.map((ring) => {
    if (ring.fault) return { ...ring, full: undefined };
    const full = (onlyRepairs ? countedRound(ring) : undefined) ?? tryRound(ring, options);
    return full instanceof BuilderError ? { ...ring, fault: full, full: undefined } : { ...ring, full };
  });
  const isHeld = isHeldAmong(tried);
  const runs = tried.map((run) => ({
    ...run,
    actual: run.full && !isHeld && !isPaused(run, options) ? run.full : heldRound(run, all, options),
  }));
  return { runs, isHeld };
}

/** A ring whose newest version has not gone out is paused, like all rings under `--pause`. */
export function isPaused({ stored }: Proposal, { pause }: RunOptions): boolean {
  return Boolean(pause) || isPublishedBehind(stored);
}

/** The counts of a solved round that a repair is about to replace, without the work of making its version. */
function countedRound({ edited, disks }: Decided): RingRound | undefined {
  if (!disks?.solved || !edited.devices.some(isDead)) return undefined;
  const { moves, remainingMoves } = disks.solved.placement;
  return { ...noRound(edited), remainingMoves: moves + remainingMoves };
}

function tryRound(decided: Decided, options: RunOptions): RingRound | BuilderError {
  const { edited, consents, flagged } = decided;
  // A ring whose part power is being changed takes no edit, so it spends no consent.
  const consented = isChangingPartPower(edited) ? edited : withConsents(edited, consents);
  return orRefusal(() => roundFor({ ...decided, edited: consented }, options, flagged));
}

/** No more than a repair, with the moves that wait counted as remaining. */
function heldRound(ring: Omit<RingRun, 'actual'>, all: readonly Decided[], options: RunOptions): RingRound {
  const { stored, edited, full } = ring;
  const unchanged = stored.before ?? edited;
  const { after, moves, warnings } = repairRound(ring, all, options) ?? {
    ...noRound(unchanged),
    warnings: isChangingPartPower(unchanged) ? (full?.warnings ?? []) : [],
  };
  return {
    ...noRound(isPaused(ring, options) && !stored.fault ? restartLocks(after, secondsOf(options.now)) : after),
    moves,
    remainingMoves: full ? Math.max(0, full.moves + full.remainingMoves - moves) : 0,
    warnings,
  };
}

/** The most complete repair that needs no consent and can be placed, if there is one. */
function repairRound(own: Decided, all: readonly Decided[], options: RunOptions): RingRound | undefined {
  const place = all.findIndex(({ wanted }) => wanted === own.wanted);
  const before = own.stored.before ?? own.edited;
  // If one ring's new serials may be only new spellings, no ring takes its new serials for swaps.
  const doubtsSerials = all.some(
    (ring) => (ring.fault || ring.holds.length > 0) && hasCrowdedSwaps(ring, secondsOf(options.now)),
  );
  for (const repair of repairsOf(own, !doubtsSerials, options)) {
    const decided = decide((all as readonly Proposal[]).with(place, repair), options)[place];
    const round = decided.holds.length > 0 ? undefined : tryRound(decided, options);
    if (!round || round instanceof BuilderError) continue;
    // The repair changes nothing if the dead disks hold only unreadable partitions, which stay on them.
    if (round.after.ring === before.ring) return undefined;
    return {
      ...round,
      after: withPendingAddresses(round.after, before),
      warnings: [...decided.warnings, ...round.warnings],
    };
  }
  return undefined;
}
