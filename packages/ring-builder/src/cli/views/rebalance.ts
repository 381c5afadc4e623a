import type { Estimate } from '../../analysis/difference/estimate.js';
import { describeSpread } from '../../analysis/state/quality.js';
import { describeBudget } from '../../builder/budget.js';
import { describeDeviceChanges } from '../../builder/device-changes.js';
import { hasTrait } from '../../notices/catalogue.js';
import type { PlanReport } from '../../operations/plan.js';
import type { RebalanceReport } from '../../operations/rebalance.js';
import { amount, capitalized, counted } from '../../text/words.js';
import {
  cutLines,
  describeBalance,
  describeCauses,
  describeDrops,
  describeEstimate,
  qualityLines,
  reviewLines,
} from './figures.js';
import { fillLines } from './fill.js';
import { leaderLine } from './leaders.js';
import type { TableRows } from './text-layout.js';
import { blocks, firstOf, linesOf, table } from './text-layout.js';

/** What is left after a round, and when it can go on. */
function describeRest(report: RebalanceReport): string {
  const { remainingMoves, waitingMoves, nextRoundAt } = report;
  if (remainingMoves === waitingMoves || nextRoundAt === null) {
    const rest = remainingMoves === 0 ? 'No moves remain.' : `${describeWaiting(waitingMoves)}, and no others remain.`;
    return nextRoundAt === null
      ? rest
      : `${rest} New replicas can lead once they have arrived, so rebalance again then, at ${nextRoundAt} or later.`;
  }
  const isDue = Date.parse(nextRoundAt) <= Date.now() + 1000;
  const next =
    report.waitingFor.length > 0
      ? "The next round waits until `sync` has read the disks' reports, or you `unlock`."
      : isDue
        ? 'The next round can run as soon as replication has caught up.'
        : nextRoundAt === report.waitUntil
          ? `By the budget, the next round is due at ${nextRoundAt}.`
          : `min-part-hours lets the next round run at ${nextRoundAt}.`;
  const waiting = waitingMoves > 0 ? `, ${amount(waitingMoves)} of them waiting for devices that are down` : '';
  return `${counted(remainingMoves, 'move remains', 'moves remain')}${waiting}. ${next}`;
}

function describeWaiting(waitingMoves: number): string {
  return `${counted(waitingMoves, 'move waits', 'moves wait')} for devices that are down`;
}

export function rebalanceText(report: RebalanceReport, written: readonly string[], isDryRun: boolean): string[] {
  const { changed, version, moves, remainingMoves } = report;
  const rest = describeRest(report);
  if (!changed) {
    return remainingMoves === 0
      ? linesOf(
          `Nothing ${written.length > 0 ? 'has to move' : 'to do'}: version ${version} has spread and balance.`,
          report.nextRoundAt && rest,
        )
      : [`Nothing can move in this round, so version ${version} stands.`, rest];
  }
  const verb = report.firstBuild ? (isDryRun ? 'Would place' : 'Placed') : isDryRun ? 'Would move' : 'Moved';
  const devices = report.firstBuild ? '' : describeDeviceChanges(report.devices);
  return linesOf(
    `${verb} ${counted(moves, 'replica')}${devices && ` (${devices})`}. ${rest}`,
    report.droppedReplicas > 0 && `The lower replica count drops ${counted(report.droppedReplicas, 'replica')}.`,
    ...qualityLines(report.before, report.after),
    report.leaders && !report.firstBuild && leaderLine(report.leaderChanges),
    ...fillLines(report.fill),
    isDryRun ? 'No builder or ring was written.' : `Wrote version ${version} to ${written.slice(1).join(' and ')}.`,
  );
}

export function planVerdict(report: PlanReport): string {
  const verdict = describeRounds(report);
  return report.waitingMoves > 0 ? `${verdict}, while ${describeWaiting(report.waitingMoves)}` : verdict;
}

function describeRounds({ rounds, moves, firstBuild, remainingMoves, droppedReplicas }: PlanReport): string {
  if (rounds.length === 0) {
    return remainingMoves === 0 ? 'Nothing to do: the ring has spread and balance' : 'No round can make a move';
  }
  return firstBuild
    ? `A first build places ${counted(moves, 'replica')}`
    : `${counted(moves, 'move')} in ${counted(rounds.length, 'round')}${describeDrops(droppedReplicas)}`;
}

/** What the rounds and their times rest on. */
export function paceLines({ budget, minPartHours, rounds, firstBuild }: PlanReport): string[] {
  if (firstBuild || rounds.length === 0) return [];
  const isPaced = budget.roundHours || rounds.some(({ seconds }) => seconds !== null);
  return linesOf(
    `Budget: ${describeBudget(budget)}. A partition that has moved stays put for ${amount(minPartHours, 4)} h.`,
    !isPaced &&
      rounds.length > 1 &&
      'The times allow nothing for copying. Give the budget its hours between rounds, or pass --data-size and --bandwidth.',
  );
}

/** What a plan does beside its moves. */
export function outcomeLines(plan: PlanReport): string[] {
  return linesOf(plan.leaders && !plan.firstBuild && leaderLine(plan.leaderChanges), ...safetyLines(plan));
}

/** When the ring is out of danger. A plan of one round needs no such line. */
function safetyLines({ safeAfterRound, rounds, warnings }: PlanReport): string[] {
  if (safeAfterRound === null) return ['The ring is not safe at the end of this plan.'];
  if (safeAfterRound === 0 || rounds.length <= 1) return [];
  const state = warnings.some((warning) => hasTrait(warning, 'lastingDanger')) ? 'as safe as it gets' : 'safe';
  return [
    `The ring is ${state} after round ${safeAfterRound}, once its copies have arrived: from then on, no failure costs more replicas than in the settled ring.`,
  ];
}

/** What a plan changes, where it ends, and at what pace. */
export function planFacts(plan: PlanReport): string[] {
  return [
    ...reviewLines(plan.review),
    ...qualityLines(plan.before, plan.after),
    ...outcomeLines(plan),
    ...fillLines(plan.fill),
    ...paceLines(plan),
  ];
}

export function roundTitles({ leaders }: PlanReport): string[] {
  return [
    'Round',
    'Earliest',
    'Moves',
    'Remaining',
    ...(leaders ? ['New leaders'] : []),
    '>Imbalance after',
    'Spread after',
  ];
}

export function roundRows({ rounds, leaders }: PlanReport, showTime = (at: string): string => at): TableRows {
  return rounds.map(({ round, at, moves, remainingMoves, leaderChanges, after }) => [
    round,
    showTime(at),
    moves,
    remainingMoves,
    ...(leaders ? [leaderChanges] : []),
    describeBalance(after),
    describeSpread(after),
  ]);
}

export function planText(report: PlanReport, devices: string, estimate: Estimate | null): string[] {
  const causes = report.firstBuild ? '' : describeCauses(report.causes);
  return blocks(
    report.lostPartitions > 0 && [
      `The first round needs --allow-data-loss for ${amount(report.lostPartitions)} of the partitions.`,
    ],
    cutLines(report.review),
    linesOf(
      `${planVerdict(report)}${causes && `: ${causes}`}.`,
      devices && `${capitalized(devices)}.`,
      ...planFacts(report),
    ),
    report.rounds.length > 0 && firstOf(table(roundTitles(report), roundRows(report)), 200),
    estimate && [describeEstimate(estimate, report.fill), ...estimate.assumptions],
  );
}
