import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { isChangingPartPower, movesInFlight } from '../builder/in-flight.js';
import { toleranceOf } from '../builder/to-terms.js';
import { statOf } from '../io/files.js';
import { warningsFrom } from '../notices/errors.js';
import { endMoves, publish } from '../operations/new-version.js';
import type { RebalanceReport } from '../operations/rebalance.js';
import { knownOutcome, makeRound } from '../operations/rebalance.js';
import { differsBeyondSerials } from '../review/changes.js';
import { standingRollbackOf } from '../review/rollback.js';
import { percent } from '../text/words.js';
import type { RunOptions } from './options.js';
import type { Proposal } from './proposal.js';

/** What a run does to one ring, worked out but not written. */
export interface Round
  extends Pick<RebalanceReport, 'moves' | 'remainingMoves' | 'nextRoundAt' | 'waitingMoves' | 'warnings'> {
  after: Builder;
}

const SAID_IN_EVERY_RUN = ['DRAINED_NOT_EMPTY', 'REPLICA_COUNT_WAITS'];

export function noRound(after: Builder): Round {
  return { after, moves: 0, remainingMoves: 0, nextRoundAt: null, waitingMoves: 0, warnings: [] };
}

/** Makes the proposal's edits, and as many of its moves as are due. A repair makes only the forced ones. `note` is for the log. */
export function roundFor(proposal: Proposal, options: RunOptions, note = ''): Round {
  const { wanted, stored, edited, repair, disks } = proposal;
  if (isChangingPartPower(edited)) {
    const message =
      'The part power is being changed, so this ring takes no edit and no round until `part-power` has finished.';
    return { ...noRound(edited), warnings: [{ code: 'PART_POWER_UNDER_WAY', message }] };
  }
  const now = secondsOf(options.now);
  const tolerance = repair ? toleranceOf(edited) : wanted.tolerance;
  const known = knownOutcome(edited, tolerance, now);
  if (known) return { ...noRound(withEnd(edited, now)), ...known };

  const { builder, report } = makeRound(edited, {
    ...disks?.emptying,
    now: options.now,
    onProgress: options.onProgress,
    tolerance,
    repair,
    note,
    ...((repair || wasWrittenSince(stored.paths.ring, options.startedAt)) && { maxMoves: 0 }),
    allowDataLoss: true,
  });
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
    warnings: [...notes, ...report.warnings.filter(({ code }) => report.changed || SAID_IN_EVERY_RUN.includes(code))],
  };
}

/** Only a ring records a tolerance, so a new one is published even if it moves nothing. */
function withTolerance(builder: Builder, tolerance: number, remainingMoves: number, now: number): Builder {
  const [old, wanted] = [toleranceOf(builder), tolerance].map((value) => percent(value, 4));
  if (old === wanted) return builder;
  const entry = { action: 'publish', moves: 0, note: `tolerance ${wanted}` } as const;
  return publish(builder, { ...requireRing(builder), tolerance, remainingMoves }, entry, now);
}

/** Once the last move has arrived, a version that lists none lets nodes drop their old copies. Swift's lists none anyway. */
function withEnd(builder: Builder, now: number): Builder {
  const { ring, arrival, swiftFormat } = builder;
  const isOver = arrival && swiftFormat === null && ring?.inFlight && !movesInFlight(builder, now);
  return isOver ? endMoves(builder, { now: new Date(now * 1000) }) : builder;
}

/** A time in the future comes from a wrong clock, and must not hold rounds back. */
function wasWrittenSince(path: string, startedAt: Date): boolean {
  const writtenAt = statOf(path)?.mtimeMs ?? 0;
  return writtenAt > startedAt.getTime() + 1 && writtenAt < Date.now() + 1000;
}
