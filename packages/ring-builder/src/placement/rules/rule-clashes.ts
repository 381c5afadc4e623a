import { groupBy } from '../../collections.js';
import { domainTitle } from '../../model/domain-names.js';
import type { Code } from '../../model/erasure-code.js';
import { isCoded } from '../../model/erasure-code.js';
import type { Rule } from '../../model/rules.js';
import { describeRule } from '../../model/rules.js';
import type { Wording } from '../../text/wording.js';
import { say, setter } from '../../text/wording.js';
import { amount, capitalized, counted, listed } from '../../text/words.js';
import type { Limits } from './domain-limits.js';
import { ruledDomains } from './domain-limits.js';

// Why no table can obey a set of rules, in words: which rules, which domains, the numbers, and a way out.

/** `other` is given only where it would work too. */
function wayOut(other: string | false): Wording {
  return say`${other ? `${other}, or change` : 'Change'} the rules with ${setter('rules')}.`;
}

export function describeClash(
  cluster: Limits,
  { rules, levels, code }: { rules: readonly Rule[]; levels: readonly string[]; code: Code },
  replicas: number,
): Wording | undefined {
  if (rules.length === 0) return undefined;
  const ruled = ruledDomains(cluster);
  const titleOf = ({ domain }: Limits): string =>
    `${domain.level} ${domainTitle(domain.devices[0], domain.level, levels)}`;

  const applied = new Set(ruled.flatMap((limits) => limits.rules));
  const idle = rules.find((rule) => rule.min && !applied.has(rule));
  if (idle)
    return say`The rule "${describeRule(idle)}" cannot be met, as no such ${idle.level} has weight. ${wayOut('Add devices there')}`;

  const pinClash = describePinClash(ruled, Math.floor(replicas), titleOf);
  if (pinClash) return pinClash;

  const blame = (limits: Limits, bound: 'min' | 'max'): string => {
    const { byRule, deviceCount } = causesOf(limits, bound);
    const causes = Array.from(
      byRule,
      ([rule, domains]) => `the rule "${describeRule(rule)}" in ${listed(domains.map(titleOf), 4)}`,
    );
    if (deviceCount > 0)
      causes.push(`${counted(deviceCount, causes.length > 0 ? 'other device' : 'device')} with weight`);
    return causes.join('; ');
  };
  const tight = ruled.findLast(({ need, room }) => need > room);
  if (tight) {
    const need = `${capitalized(titleOf(tight))} must hold ${counted(tight.need, 'replica')} of each partition (${blame(tight, 'min')})`;
    const more = tight.need <= tight.max && addDevices(tight, ' to it');
    return say`${need}, but has room for ${amount(tight.room)} (${blame(tight, 'max')}). ${wayOut(more)}`;
  }
  if (cluster.need > Math.floor(replicas)) {
    const cause = `The rules ask for ${cluster.need} replicas of each partition (${blame(cluster, 'min')})`;
    return say`${cause}, but the replica count is ${amount(replicas, 4)}. ${wayOut(!isCoded(code) && 'Raise it')}`;
  }
  if (cluster.room < Math.ceil(replicas)) {
    return say`The rules leave room for ${amount(cluster.room)} of a partition's ${amount(Math.ceil(replicas))} replicas (${blame(cluster, 'max')}). ${wayOut(addDevices(cluster, ''))}`;
  }
  return undefined;
}

/** More devices give no room inside a domain that a rule has filled. */
function addDevices(limits: Limits, where: string): string {
  const full = [...causesOf(limits, 'max').byRule.values()].flat();
  const levels = [...new Set(full.map(({ domain }) => domain.level))];
  return `Add devices${where}${levels.length > 0 ? ` in another ${levels.join(' and ')}` : ''}`;
}

/** The rules that make a domain's need or room what it is, and the devices that add to its room under no rule. */
function causesOf(top: Limits, bound: 'min' | 'max'): { byRule: Map<Rule, Limits[]>; deviceCount: number } {
  const binding: { rule: Rule; limits: Limits }[] = [];
  let deviceCount = 0;
  const visit = (limits: Limits): void => {
    const rule = limits.rules.find((own) => own[bound] === (bound === 'min' ? limits.need : limits.room));
    if (bound === 'min' && limits.need === 0) return;
    if (rule) binding.push({ rule, limits });
    else if (limits.children.length === 0) deviceCount++;
    else limits.children.forEach(visit);
  };
  visit(top);
  const groups = groupBy(binding, ({ rule }) => rule);
  return {
    byRule: new Map(Array.from(groups, ([rule, found]) => [rule, found.map(({ limits }) => limits)])),
    deviceCount,
  };
}

/** Each index has one home, so pinned domains share indexes exactly where one holds the other. */
function describePinClash(ruled: Limits[], replicas: number, titleOf: (limits: Limits) => string): string | undefined {
  const pins = ruled.flatMap((limits) =>
    limits.rules.flatMap((rule) => (rule.indexes ? { limits, rule, indexes: rule.indexes } : [])),
  );
  for (const [place, { limits, rule, indexes }] of pins.entries()) {
    const name = `The rule "${describeRule(rule)}"`;
    const covered = pins.filter((pin) => pin.rule === rule).map((pin) => titleOf(pin.limits));
    if (covered.length > 1)
      return `${name} covers ${listed(covered)}, but indexes need one domain. Choose it with --where.`;
    if (Math.max(...indexes) >= replicas)
      return `${name} cannot be met, as the last replica that every partition has is ${replicas - 1}. Change its indexes.`;
    for (const earlier of pins.slice(0, place)) {
      const isInside = earlier.limits.domain.devices.includes(limits.domain.devices[0]);
      const stray = indexes.find((index) => earlier.indexes.includes(index) !== isInside);
      if (stray !== undefined) {
        return `${name} and the rule "${describeRule(earlier.rule)}" disagree about where replica ${stray} is. Change the indexes of one.`;
      }
    }
  }
  return undefined;
}
