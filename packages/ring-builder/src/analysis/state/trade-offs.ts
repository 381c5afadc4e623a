import type { Table } from 'ring-reader/internal';
import { warnOfSplitHosts } from '../../model/consistency.js';
import type { Rule } from '../../model/rules.js';
import { describeRule } from '../../model/rules.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { createLayout, type Layout } from '../../placement/rules/layout.js';
import { floorOf } from '../../placement/rules/rounding.js';
import { survey } from '../../placement/rules/survey.js';
import { joined, say, setter } from '../../text/wording.js';
import { capitalized, counted, listed, percent } from '../../text/words.js';
import { warnOfSplitBreaches } from '../failures/split-hosts.js';
import { warnOfFatalFailures } from '../failures/worst-failures.js';
import { type CapacityLimit, capacityOf } from './capacity.js';
import { findGrowth } from './growth.js';

/** A smaller loss of usable capacity is not worth a warning. */
const NOTABLE_LOSS = 0.005;
/** A smaller gain in usable capacity would not show in a percentage. */
const NOTABLE_GAIN = 0.001;

/** Says where spread costs capacity or weights cost spread: the cause, the cost and the ways out. */
export function warnOfTradeOffs(layout: Layout, table?: Table): Warning[] {
  const { devices, code, levels } = layout.terms;
  return [
    ...(table ? warnOfFatalFailures({ devices, table }, code, levels) : []),
    ...warnOfLostCapacity(layout),
    ...(table ? warnOfLostSpread(layout, table) : []),
    ...warnOfTinyShares(layout),
    ...warnOfIdleRules(layout),
    ...warnOfSplitHosts(devices, levels),
    ...(table ? warnOfSplitBreaches(layout, table) : []),
  ];
}

function warnOfLostCapacity(layout: Layout): Warning[] {
  const { usableFraction, limitedBy } = capacityOf(layout);
  if (!limitedBy || usableFraction > 1 - NOTABLE_LOSS) return [];
  const cost = `${limitedBy.cause === 'light' ? 'It fills' : 'The others fill'} first, so ${percent(usableFraction)} of the raw capacity is usable`;
  const weightsHelp = capacityOf(layout, layout.shares.byWeight).usableFraction > usableFraction + NOTABLE_LOSS;
  const usableIn = (grown: Layout): number => capacityOf(grown).usableFraction;
  const growth = findGrowth(layout, (grown) => usableIn(grown) > usableFraction + NOTABLE_GAIN);
  const makeRoom =
    limitedBy.replicaFraction === 0 && say`Make room for ${limitedBy.level} ${limitedBy.title} with ${setter('rules')}`;
  const grow = growth && `${growth.advice}, which makes ${percent(usableIn(growth.layout))} usable`;
  const cap =
    weightsHelp &&
    say`${makeRoom || grow ? 'cap' : 'Cap'} the overload with ${setter('overload')} and let some replicas be closer together`;
  const waysOut = joined([makeRoom, grow && !makeRoom ? capitalized(grow) : grow, cap], ', or ');
  const advice = makeRoom || grow || cap ? say` ${waysOut}.` : '';
  const reason = layout.ruled.length > 0 ? 'to obey the rules and keep copies apart' : 'to keep copies apart';
  const message = say`${describeLimit(limitedBy)} ${reason}. ${cost}.${advice}`;
  return warningsFrom({ SPREAD_COSTS_CAPACITY: message });
}

function warnOfLostSpread(layout: Layout, table: Table): Warning[] {
  const { terms, shares } = layout;
  if (terms.overload === 'auto' || terms.overload >= shares.requiredOverload) return [];
  const { misspreadCount } = survey(createLayout({ ...terms, overload: 'auto' }), table);
  const { usableFraction, limitedBy } = capacityOf(layout, shares.fullySpread);
  if (misspreadCount === 0 || !limitedBy) return [];
  const needed = percent(Math.ceil(shares.requiredOverload * 1e4) / 1e4, 2);
  const { overload } = terms;
  const growth = findGrowth(layout, (grown) => grown.shares.requiredOverload <= overload);
  const message = joined([
    `${describeLimit(limitedBy)} for full spread, which takes an overload of ${needed}.`,
    `At ${percent(terms.overload, 2)}, ${counted(misspreadCount, 'partition')} (${percent(misspreadCount / table.partitionCount)}) have replicas closer together than that.`,
    say`${{ commands: 'Run `set-overload` with auto', file: 'Write `overload: auto`' }}, which leaves ${percent(usableFraction)} of the raw capacity usable${growth ? `, or ${growth.advice}` : ''}.`,
  ]);
  return warningsFrom({ WEIGHTS_COST_SPREAD: message });
}

function describeLimit({ level, title, cause, weightFraction, replicaFraction }: CapacityLimit): string {
  const duty = cause === 'light' ? 'must hold' : 'may hold only';
  return `${capitalized(level)} ${title} has ${percent(weightFraction)} of the weight but ${duty} ${percent(replicaFraction)} of the replicas`;
}

/** The rules that cover no domain. A misspelt label makes such a rule, which always holds and protects nothing. */
export function idleRulesOf({ terms, ruled }: Layout): Rule[] {
  const applied = new Set(ruled.flatMap(({ rules }) => rules));
  return terms.rules.filter((rule) => !applied.has(rule));
}

export function warnOfIdleRules(layout: Layout): Warning[] {
  const idle = idleRulesOf(layout).map((rule) => `"${describeRule(rule)}"`);
  return warningsFrom({
    RULE_COVERS_NOTHING:
      idle.length > 0 && `No device with weight falls under the rule ${listed(idle)}. Check its spelling.`,
  });
}

export function countTinyShares({ ideal, deviceCount }: Layout): number {
  return ideal.subarray(0, deviceCount).filter((replicas) => replicas > 0 && floorOf(replicas) === 0).length;
}

function warnOfTinyShares(layout: Layout): Warning[] {
  const count = countTinyShares(layout);
  if (count === 0) return [];
  const message = `The share of ${counted(count, 'device')} is below one replica, so some may stay empty. Check the weights, or grow the part power with \`part-power\`.`;
  return [{ code: 'TINY_SHARES', message }];
}
