import type { Device } from 'ring-reader/internal';
import { describeMissingLabels } from '../../model/consistency.js';
import type { Code } from '../../model/erasure-code.js';
import { isCoded } from '../../model/erasure-code.js';
import type { Rule } from '../../model/rules.js';
import { BuilderError } from '../../notices/errors.js';
import type { Wording } from '../../text/wording.js';
import { say, setter } from '../../text/wording.js';
import { amount, counted } from '../../text/words.js';
import type { Limits } from './domain-limits.js';
import { applyRules } from './domain-limits.js';
import { domainTree } from './domain-tree.js';
import { describeClash } from './rule-clashes.js';
import type { Overload, Spread } from './shares.js';

/** Everything that decides which tables are valid. */
export interface Terms {
  /** Every device that a table may name, those without weight included. */
  devices: readonly Device[];
  partPower: number;
  cellCount: number;
  overload: Overload;
  spread: Spread;
  /** Without, a domain's floor is only what the rules ask for. */
  spreadFloors: boolean;
  levels: readonly string[];
  rules: readonly Rule[];
  code: Code;
  /** Widens each balance bound by this fraction of the share. */
  tolerance: number;
}

/** The tree of domains under its rules. Throws a `BuilderError` that says why, if no table can be valid. */
export function checkTerms(terms: Terms): Limits {
  const shortage = describeShortage(terms);
  if (shortage) throw new BuilderError('TOO_FEW_DEVICES', shortage);
  const unlabelled = describeMissingLabels(terms.devices, terms.levels);
  if (unlabelled) throw new BuilderError('MISSING_LABEL', unlabelled);
  const limits = applyRules(domainTree(terms.devices, terms.levels), terms.rules);
  const clash = describeClash(limits, terms, terms.cellCount / 2 ** terms.partPower);
  if (clash) throw new BuilderError('RULES_CLASH', clash);
  return limits;
}

function describeShortage({ devices, partPower, cellCount, code }: Terms): Wording | undefined {
  const replicas = cellCount / 2 ** partPower;
  const needed = Math.ceil(replicas);
  const usable = devices.filter(({ weight }) => weight > 0).length;
  if (usable >= needed) return undefined;
  const need = `A replica count of ${Number(replicas.toFixed(4))} needs at least ${counted(needed, 'device')} with weight`;
  const wayOut = say`Add ${counted(needed - usable, 'device')}${usable > 0 && !isCoded(code) ? say`, or lower the count with ${setter('replicas')}` : ''}`;
  return say`${need}, and there ${usable === 1 ? 'is' : 'are'} ${amount(usable)}. ${wayOut}.`;
}
