import type { Table } from 'ring-reader/internal';
import { warnOfSplitHosts } from '../cluster/consistency.js';
import type { Warning } from '../errors.js';
import { createLayout, type Layout } from '../placement/rules/layout.js';
import { floorOf } from '../placement/rules/shares.js';
import { survey } from '../placement/rules/survey.js';
import { capitalized, counted, percent, roughly } from '../words.js';
import { type CapacityLimit, capacityOf } from './capacity.js';

/** Less than this is not worth a warning. */
const NOTABLE_LOSS = 0.005;

/** Says where spread costs capacity or weights cost spread: the cause, the cost and the ways out. */
export function warnOfTradeOffs(layout: Layout, table?: Table): Warning[] {
  return [
    ...warnOfLostCapacity(layout),
    ...(table ? warnOfLostSpread(layout, table) : []),
    ...warnOfTinyShares(layout),
    ...warnOfSplitHosts(layout.terms.devices.filter(({ weight }) => weight > 0)),
  ];
}

function warnOfLostCapacity({ cluster, shares }: Layout): Warning[] {
  const { usableFraction, limitedBy } = capacityOf(cluster, shares.share);
  if (!limitedBy || usableFraction > 1 - NOTABLE_LOSS) return [];
  const cost = `${limitedBy.cause === 'light' ? 'It fills' : 'The others fill'} first, so ${percent(usableFraction)} of the raw capacity is usable`;
  const weightsHelp = capacityOf(cluster, shares.byWeight).usableFraction > usableFraction + NOTABLE_LOSS;
  const otherWay = weightsHelp
    ? ', or cap the overload with `set-overload` and let some replicas be closer together'
    : '';
  const message = `${describeLimit(limitedBy)} to keep copies apart. ${cost}. ${capitalized(describeRemedy(limitedBy))}${otherWay}.`;
  return [{ code: 'SPREAD_COSTS_CAPACITY', message }];
}

function warnOfLostSpread({ terms, cluster, shares }: Layout, table: Table): Warning[] {
  if (terms.overload === 'auto' || terms.overload >= shares.requiredOverload) return [];
  const { misspreadCount } = survey(createLayout({ ...terms, overload: 'auto' }), table);
  const { usableFraction, limitedBy } = capacityOf(cluster, shares.fullySpread);
  if (misspreadCount === 0 || !limitedBy) return [];
  const needed = percent(Math.ceil(shares.requiredOverload * 1e4) / 1e4, 2);
  const message = [
    `${describeLimit(limitedBy)} for full spread, which takes an overload of ${needed}.`,
    `At ${percent(terms.overload, 2)}, ${counted(misspreadCount, 'partition')} (${percent(misspreadCount / table.partitionCount)}) have replicas closer together than that.`,
    `Run \`set-overload\` with auto, which leaves ${percent(usableFraction)} of the raw capacity usable, or ${describeRemedy(limitedBy)}.`,
  ].join(' ');
  return [{ code: 'WEIGHTS_COST_SPREAD', message }];
}

function describeLimit({ level, name, cause, weightFraction, replicaFraction }: CapacityLimit): string {
  const duty = cause === 'light' ? 'must hold' : 'may hold only';
  return `${capitalized(level)} ${name} has ${percent(weightFraction)} of the weight but ${duty} ${percent(replicaFraction)} of the replicas`;
}

function describeRemedy({ level, name, cause, weightToAdd }: CapacityLimit): string {
  return `add weight ${roughly(weightToAdd)} ${cause === 'light' ? 'to' : 'outside'} ${level} ${name}`;
}

function warnOfTinyShares({ ideal, deviceCount }: Layout): Warning[] {
  const count = ideal.subarray(0, deviceCount).filter((replicas) => replicas > 0 && floorOf(replicas) === 0).length;
  if (count === 0) return [];
  const message = `The share of ${counted(count, 'device')} is below one replica, so some may stay empty. Check the weights, or grow the part power with \`part-power\`.`;
  return [{ code: 'TINY_SHARES', message }];
}
