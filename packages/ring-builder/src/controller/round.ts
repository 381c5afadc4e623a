import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { isChangingPartPower, movesInFlight } from '../builder/in-flight.js';
import { toleranceOf } from '../builder/to-terms.js';
import { hasTrait } from '../notices/catalogue.js';
import { warningsFrom } from '../notices/errors.js';
import { endMoves, makeVersion } from '../operations/new-version.js';
import type { RebalanceReport } from '../operations/rebalance.js';
import { knownOutcome, makeRound, solveNextRound } from '../operations/rebalance.js';
import type { RoundOptions, SolvedRound } from '../operations/solve-round.js';
import { differsBeyondSerials } from '../review/changes.js';
import { standingRollbackOf } from '../review/rollback.js';
import { percent } from '../text/words.js';
import type { RunOptions } from './options.js';
import type { Proposal } from './proposal.js';

/** What a run does to one ring, worked out but not written. */
export interface RingRound
  extends Pick<RebalanceReport, 'moves' | 'remainingMoves' | 'nextRoundAt' | 'waitingMoves' | 'warnings'> {
  after: Builder;
}

export function noRound(after: Builder): RingRound {
  return { after, moves: 0, remainingMoves: 0, nextRoundAt: null, waitingMoves: 0, warnings: [] };
}

/** Makes the proposal's edits, and as many of its moves as are due. A repair makes only the forced ones. `note` is for the log. */
export function roundFor(proposal: Proposal, options: RunOptions, note = ''): RingRound {
  const { wanted, stored, edited, repair, disks } = proposal;
  if (isChangingPartPower(edited)) {
    const message =
      'The part power is being changed, so this ring takes no edit and no round until `part-power` has finished.';
    return { ...noRound(edited), warnings: [{ code: 'PART_POWER_UNDER_WAY', message }] };
  }
  const now = secondsOf(options.now);
  const solving = solvingOptionsOf(proposal, options);
  const { tolerance } = solving;
  const known = knownOutcome(edited, tolerance, now);
  if (known) return { ...noRound(withEnd(edited, now)), ...known };

  const { builder, report } = makeRound(edited, { ...solving, ...disks?.emptying, repair, note }, disks?.solved);
  const rollback =
    stored.before &&
    !differsBeyondSerials(stored.before, edited) &&
    report.moves > report.forcedMoves &&
    standingRollbackOf(edited);
  const notes = warningsFrom({
    PORT_ASSUMED:
      !stored.before &&
      wanted.lacksPorts &&
      `Neither the ring nor the inventory gives a port, so it is ${edited.devices[0].port}.`,
    ROLLBACK_UNDONE:
      rollback &&
      `The rollback that made version ${rollback} left moves to make, and this makes them. To stop that, sync with --pause.`,
  });
  return {
    ...report,
    after: withEnd(withTolerance(builder, tolerance, report.remainingMoves, now), now),
    warnings: [...notes, ...report.warnings.filter((warning) => report.changed || hasTrait(warning, 'everyRun'))],
  };
}

/** Only a ring records a tolerance, so a new one is published even if it moves nothing. */
function withTolerance(builder: Builder, tolerance: number, remainingMoves: number, now: number): Builder {
  const [old, wanted] = [toleranceOf(builder), tolerance].map((value) => percent(value, 4));
  if (old === wanted) return builder;
  const entry = { action: 'publish', moves: 0, note: `tolerance ${wanted}` } as const;
  return makeVersion(builder, { ...requireRing(builder), tolerance, remainingMoves }, entry, now);
}

/** Once the last move has arrived, a version that lists none lets nodes drop their old copies. Swift's lists none anyway. */
function withEnd(builder: Builder, now: number): Builder {
  const { ring, arrival, swiftFormat } = builder;
  const isOver = arrival && swiftFormat === null && ring?.inFlight && !movesInFlight(builder, now);
  return isOver ? endMoves(builder, { now: new Date(now * 1000) }) : builder;
}

/** The proposal's next round, or undefined if it is certain to change nothing. */
export function solveRoundFor(proposal: Proposal, options: RunOptions): SolvedRound | undefined {
  const solving = solvingOptionsOf(proposal, options);
  const isIdle = knownOutcome(proposal.edited, solving.tolerance, secondsOf(options.now)) !== undefined;
  return isIdle ? undefined : solveNextRound(proposal.edited, solving);
}

function solvingOptionsOf(
  { wanted, stored, edited, repair }: Proposal,
  { now, onProgress }: RunOptions,
): RoundOptions & { tolerance: number } {
  return {
    now,
    onProgress,
    tolerance: repair ? toleranceOf(edited) : wanted.tolerance,
    ...((repair || stored.isJustWritten) && { maxMoves: 0 }),
    // The review has held any loss that lacks consent.
    allowDataLoss: true,
  };
}
