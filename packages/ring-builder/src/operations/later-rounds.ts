import type { Device } from 'ring-reader/internal';
import type { EstimateOptions } from '../analysis/difference/estimate.js';
import { estimateCost } from '../analysis/difference/estimate.js';
import type { Transfers } from '../analysis/fill/transfers.js';
import { lengthFor } from '../analysis/fill/transfers.js';
import type { Quality } from '../analysis/state/quality.js';
import { qualityOf } from '../analysis/state/quality.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime } from '../builder/clock.js';
import { formerHolders } from '../builder/dead-disks.js';
import { lockEndsOf } from '../builder/in-flight.js';
import { largest, sum } from '../collections.js';
import { invariant } from '../notices/errors.js';
import { Random } from '../placement/random.js';
import type { ForecastRound } from '../placement/rounds/forecast.js';
import { Forecast } from '../placement/rounds/forecast.js';
import { domainsAt, domainTree } from '../placement/rules/domain-tree.js';
import { isSettled, survey } from '../placement/rules/survey.js';
import type { Terms } from '../placement/rules/terms.js';
import type { RebalanceOptions, rebalance } from './rebalance.js';
import { concludeRound } from './rebalance.js';
import { asBudget } from './round-limits.js';
import type { SolvedRound } from './solve-round.js';

/** With a data size and a bandwidth, a round starts only when the copies of the last can have finished. */
export interface PlanOptions extends Omit<RebalanceOptions, 'allowDataLoss'>, EstimateOptions {}

export interface PlannedRound {
  round: number;
  /** The ring version that it publishes. */
  version: number;
  /** The earliest time it can run, in ISO 8601, if each round before it ran at its own. */
  at: string;
  /** How long its copies take at least. Null without a bandwidth. */
  seconds: number | null;
  moves: number;
  remainingMoves: number;
  /** Where a large plan is solved only once, the last of those rounds counts the net changes of them all. */
  leaderChanges: number;
  after: Quality;
}

/** A small ring is planned by its real rounds, which cost little there. */
const MOST_CELLS_PLANNED_EXACTLY = 2 ** 16;
const MOST_ROUNDS_PLANNED_EXACTLY = 3;

export interface PlannedRounds {
  rounds: Omit<PlannedRound, 'round'>[];
  /** What each device gains and loses in each round. Empty without usage. */
  transfers: Transfers[];
  end: ReturnType<typeof rebalance>;
}

export function isWorthForecasting({ placement, limits }: SolvedRound): boolean {
  const { table, remainingMoves, waitingMoves, after } = placement;
  const perRound = Math.min(limits.maxMoves ?? Infinity, limits.maxMovesPerDevice ?? Infinity);
  return (
    table.cellCount > MOST_CELLS_PLANNED_EXACTLY &&
    after.misplacedCount === 0 &&
    perRound > 0 &&
    remainingMoves - waitingMoves > MOST_ROUNDS_PLANNED_EXACTLY * perRound
  );
}

/**
 * Foretells the rounds after a real one from its solution. `builder` is what that round left, and `earliest` the first
 * time for the next. Returns them, and their outcome as if one round had made all of their moves.
 */
export function forecastRounds(
  builder: Builder,
  first: SolvedRound,
  earliest: number,
  options: PlanOptions,
): PlannedRounds {
  const { layout, placement, limits } = first;
  invariant(placement.solution !== null, 'only a solved round leaves moves');
  const forecast = new Forecast(
    { layout, former: formerHolders(builder) },
    placement,
    placement.solution,
    new Random(options.seed ?? 'plan'),
  );
  const lockHours = options.ignoreMinPartHours ? 0 : builder.minPartHours;
  const lockEnds = lockEndsOf({ ...builder, minPartHours: lockHours });
  const timeToCopy = copyTimer(layout.terms, options);
  const ring = requireRing(builder);
  const rounds: Omit<PlannedRound, 'round'>[] = [];
  const transfers: Transfers[] = [];
  const idCount = lengthFor(builder.devices);
  let { remainingMoves } = placement;
  let [now, next] = [earliest, earliest];
  while (remainingMoves > placement.waitingMoves) {
    now = Math.ceil(forecast.firstUnlock(lockEnds, next));
    const { partitions, ...traffic } = forecast.takeRound(asBudget(limits), lockEnds, now);
    if (partitions.length === 0) {
      // The unlocked partitions wait for room on their receivers, which only a locked partition's move can make.
      next = lockEnds.reduce((first, end) => (end > now ? Math.min(first, end) : first), Infinity);
      invariant(next < Infinity, 'a round without locks always advances');
      continue;
    }
    const dated = Math.max(now, builder.lastSeenAt);
    for (const partition of partitions) lockEnds[partition] = lockHours > 0 ? dated + lockHours * 3600 : 0;
    remainingMoves -= partitions.length;
    const seconds = timeToCopy(partitions.length, traffic);
    if (options.usage)
      transfers.push({ gained: traffic.received.slice(0, idCount), lost: traffic.sent.slice(0, idCount) });
    rounds.push({
      version: ring.version + rounds.length + 1,
      at: isoTime(now),
      seconds,
      moves: partitions.length,
      remainingMoves,
      leaderChanges: 0,
      after: qualityOf(layout, forecast.found),
    });
    next = Math.max(now + (seconds ?? 0), limits.roundHours ? dated + limits.roundHours * 3600 : 0);
    options.onProgress?.('Planning rounds', 1 - remainingMoves / placement.remainingMoves);
  }

  const { table, moved, pending } = forecast;
  const after = survey(layout, table);
  invariant(remainingMoves > 0 || isSettled(after), 'the forecast ends in a settled table');
  const whole = {
    ...placement,
    table,
    moved,
    pending,
    after,
    moves: placement.remainingMoves - remainingMoves,
    forcedMoves: 0,
    remainingMoves,
  };
  const start = first.start && { ...first.start, before: ring.table, old: placement.after };
  const skipped = { ...builder, ring: { ...ring, version: ring.version + rounds.length - 1 } };
  const end = concludeRound(skipped, { ...first, start, placement: whole, lostPartitions: 0, now }, options);
  rounds[rounds.length - 1].leaderChanges = end.report.leaderChanges;
  return { rounds, transfers, end };
}

/** How long a round's copies take at the given bandwidth, or null without one. */
function copyTimer(
  { devices, cellCount }: Terms,
  options: EstimateOptions,
): (moves: number, traffic: Omit<ForecastRound, 'partitions'>) => number | null {
  if (options.bandwidth === undefined) return () => null;
  const hosts = domainsAt(domainTree(devices), 'host');
  return (moves, { sent, received }) => {
    const workOf = (group: readonly Device[]): number =>
      Math.max(
        sum(group, ({ id }) => sent[id]),
        sum(group, ({ id }) => received[id]),
      );
    const busiest = {
      cluster: moves,
      host: largest(hosts, (host) => workOf(host.devices)),
      device: largest(devices, (device) => workOf([device])),
    };
    return estimateCost(options, cellCount, busiest)?.seconds ?? null;
  };
}
