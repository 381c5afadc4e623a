import fs from 'node:fs';
import { endOfWait } from '../builder/budget.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { isoTime, secondsOf } from '../builder/clock.js';
import { isInService } from '../builder/health.js';
import { hasPending, pendingOf } from '../builder/pending.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { publish } from '../operations/publish.js';
import type { RebalanceReport } from '../operations/rebalance.js';
import { makeRound } from '../operations/rebalance.js';
import type { Progress } from '../placement/in-batches.js';
import { differsBeyondSerials } from '../review/changes.js';
import { withConsents } from '../review/consent.js';
import { judgeTolerance } from '../review/settings-edits.js';
import { standingRollbackOf } from '../review/undone-rollback.js';
import { unlessMissing } from '../store/files.js';
import { percent } from '../words.js';
import type { Verdict } from './objections.js';
import type { Proposal } from './proposal.js';
import { isRestingRing } from './proposal.js';

/** What a run does to one ring, worked out but not written. */
export interface Step {
  after: Builder;
  round: Pick<RebalanceReport, 'moves' | 'remainingMoves' | 'nextRoundAt'> & { waitingMoves?: number };
  warnings: Warning[];
}

export interface StepOptions extends ClockOptions {
  /** In milliseconds. A ring that was written since then has had its round, from a run that overlapped this one. */
  startedAt: number;
  onProgress?: Progress;
}

export const NO_ROUND: Step['round'] = { moves: 0, remainingMoves: 0, nextRoundAt: null };

/** The file's edits, and one round. */
export function fullStep(
  { wanted, stored, edited, consents, disks }: Proposal & Pick<Verdict, 'consents'>,
  options: StepOptions,
): Step {
  const { before, paths } = stored;
  const { tolerance } = wanted;
  if (isRestingRing(edited)) {
    const message =
      'The part power is being changed, so this ring takes no edit and no round until `part-power` has finished.';
    return { after: edited, round: NO_ROUND, warnings: [{ code: 'PART_POWER_UNDER_WAY', message }] };
  }
  const now = secondsOf(options.now);
  const consented = withConsents(edited, consents);
  const idle = before && !differsBeyondSerials(before, edited) ? idleRound(before, tolerance, now) : undefined;
  if (idle) return { after: consented, round: idle, warnings: [] };

  const limits = wasWrittenSince(paths.ring, options.startedAt) ? { maxMoves: 0 } : {};
  const { builder, report } = makeRound(consented, {
    ...disks?.emptying,
    now: options.now,
    onProgress: options.onProgress,
    tolerance,
    ...limits,
    allowDataLoss: true,
  });
  const rollback =
    before && edited === before && report.moves > report.forcedMoves ? standingRollbackOf(before) : undefined;
  const notes = warningsFrom({
    PORT_ASSUMED:
      !before &&
      wanted.lacksPorts &&
      `Neither the ring nor the inventory gives a port, so it is ${edited.devices[0].port}.`,
    ROLLBACK_UNDONE:
      rollback &&
      `The rollback that made version ${rollback} left moves to make, and this makes them. To stop that, sync with --pause.`,
  });
  return {
    after: builder.strict ? withTolerance(builder, tolerance, report.remainingMoves, now) : builder,
    round: report,
    warnings: [...notes, ...report.warnings.filter(({ code }) => report.changed || code === 'DRAINED_NOT_EMPTY')],
  };
}

/** Only a ring records its tolerance, so one that moves nothing would be held again in every run. */
function withTolerance(builder: Builder, tolerance: number, remainingMoves: number, now: number): Builder {
  const ring = requireRing(builder);
  if (judgeTolerance(builder, tolerance).length === 0) return builder;
  return publish(
    builder,
    { ...ring, tolerance, remainingMoves },
    { action: 'publish', moves: 0, note: `tolerance ${percent(tolerance, 4)}` },
    now,
  );
}

/** Most runs have nothing to do, and the last round's own count of what it left shows that without solving again. */
function idleRound(builder: Builder, tolerance: number, now: number): Step['round'] | undefined {
  const { ring, devices, budget } = builder;
  const remainingMoves = ring?.provenance.remainingMoves ?? null;
  if (!ring || remainingMoves === null || hasPending(pendingOf(builder))) return undefined;
  if (ring.provenance.overload !== builder.overload || ring.provenance.tolerance !== tolerance) return undefined;
  if (remainingMoves === 0) return devices.every(isInService) ? NO_ROUND : undefined;
  const waitEnd = endOfWait(builder, budget?.roundHours, now);
  return waitEnd ? { moves: 0, remainingMoves, nextRoundAt: isoTime(waitEnd) } : undefined;
}

/** A time in the future comes from a wrong clock, and must not hold rounds back. */
function wasWrittenSince(path: string, startedAt: number): boolean {
  const writtenAt = unlessMissing(() => fs.statSync(path))?.mtimeMs ?? 0;
  return writtenAt > startedAt + 1 && writtenAt < Date.now() + 1000;
}
