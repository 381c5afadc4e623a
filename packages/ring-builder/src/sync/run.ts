import { secondsOf } from '../builder/clock.js';
import { restartLocks } from '../builder/locks.js';
import { BuilderError, orRefusal } from '../errors.js';
import type { Finding } from '../review/finding.js';
import type { Leave, Verdict } from './objections.js';
import { judge } from './objections.js';
import { isRestingRing } from './proposal.js';
import { areSerialsInDoubt, repairStep } from './repairs.js';
import type { RingRun } from './ring-report.js';
import type { Step, StepOptions } from './step.js';
import { fullStep } from './step.js';
import type { Judged } from './verdicts.js';

export interface RunOptions extends StepOptions, Leave {
  pause?: boolean;
  /** Set if something is held that belongs to no ring. */
  isHeld: boolean;
}

/** Works out what to do to the `chosen` rings. The others only take part in the ids of changes. */
export function planRun(
  all: readonly Judged[],
  chosen: readonly Judged[],
  options: RunOptions,
): { runs: RingRun[]; isHeld: boolean } {
  const tried = chosen.map((judged) => {
    const full = judged.fault ? undefined : orRefusal(() => fullStep(judged, options));
    return full instanceof BuilderError
      ? { judged, fault: full, full: undefined }
      : { judged, fault: judged.fault, full };
  });
  const isHeld = options.isHeld || tried.some(({ judged, fault }) => fault || judged.objections.length > 0);
  const trustsSerials =
    (isHeld || options.pause) &&
    !areSerialsInDoubt(all.filter(({ objections, fault }) => fault || objections.length > 0));

  const judgeRepair = (own: Judged, findings: readonly Finding[]): Verdict => {
    const cases = all.map((judged) => ({
      name: judged.wanted.name,
      before: judged.stored.before,
      findings: judged === own ? findings : judged.findings,
    }));
    return judge(cases, options)[all.indexOf(own)];
  };
  const runs = tried.map(({ judged, fault, full }) => {
    if (full && !isHeld && !options.pause) return { judged, fault, full, actual: full };
    const repair = repairStep(judged, {
      ...options,
      trustsSerials: Boolean(trustsSerials),
      judge: (findings) => judgeRepair(judged, findings),
    });
    return { judged, fault, full, actual: heldStep(judged, full, repair, options) };
  });
  return { runs, isHeld };
}

/** No more than a repair, with the moves that wait counted as remaining. */
function heldStep(
  { stored, edited }: Judged,
  full: Step | undefined,
  repair: Step | undefined,
  options: RunOptions,
): Step {
  const repaired = repair?.after ?? stored.before ?? edited;
  const after = options.pause && !stored.fault ? restartLocks(repaired, secondsOf(options.now)) : repaired;
  const moves = repair?.round.moves ?? 0;
  const wanted = full ? full.round.moves + full.round.remainingMoves : 0;
  const resting = isRestingRing(after) ? (full?.warnings ?? []) : [];
  return {
    after,
    round: { moves, remainingMoves: Math.max(0, wanted - moves), nextRoundAt: null },
    warnings: repair?.warnings ?? resting,
  };
}
