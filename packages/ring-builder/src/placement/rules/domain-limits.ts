import { sum } from '../../collections.js';
import { hostKey } from '../../model/host.js';
import { labelAt } from '../../model/levels.js';
import type { Rule } from '../../model/rules.js';
import type { Domain } from './domain-tree.js';

/** A domain with weight, and what the operator's rules ask of it for any one partition. */
export interface Limits {
  readonly domain: Domain;
  readonly children: readonly Limits[];
  /** The rules that cover it. Their tightest bounds are `min` and `max`. */
  readonly rules: readonly Rule[];
  readonly min: number;
  readonly max: number;
  /** The least that it can hold, and the most, given all that is below it. */
  readonly need: number;
  readonly room: number;
}

const NO_RULES: readonly Rule[] = [];

/** `rules` are those that the labels above this domain have not ruled out. */
export function applyRules(domain: Domain, rules: readonly Rule[]): Limits {
  const { level, devices } = domain;
  if (level === 'device') return { domain, children: [], rules: NO_RULES, min: 0, max: 1, need: 0, room: 1 };
  const label = level === 'host' ? hostKey(devices[0].host) : labelAt(devices[0], level);
  const matching = rules.filter(({ where }) => !where || !Object.hasOwn(where, level) || where[level] === label);
  const own = matching.filter((rule) => rule.level === level);
  const children = domain.children.filter(({ weight }) => weight > 0).map((child) => applyRules(child, matching));
  const min = own.reduce((most, rule) => Math.max(most, rule.min ?? 0), 0);
  const max = own.reduce((least, rule) => Math.min(least, rule.max ?? Infinity), Infinity);
  return {
    domain,
    children,
    rules: own,
    min,
    max,
    need: Math.max(
      min,
      sum(children, ({ need }) => need),
    ),
    room: Math.min(
      max,
      sum(children, ({ room }) => room),
    ),
  };
}

/** The domains that some rule covers, parents before children. */
export function ruledDomains(limits: Limits, found: Limits[] = []): Limits[] {
  if (limits.rules.length > 0) found.push(limits);
  for (const child of limits.children) ruledDomains(child, found);
  return found;
}
