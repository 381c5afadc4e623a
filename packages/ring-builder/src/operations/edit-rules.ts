import type { Builder } from '../builder/builder.js';
import { configure } from '../builder/builder.js';
import { tryLayout, wantedTerms } from '../builder/to-terms.js';
import type { Rule, RuleSpec } from '../cluster/rules.js';
import { checkRule, checkScope } from '../cluster/rules.js';
import { Speller } from '../cluster/spelling.js';
import { checkTerms } from '../placement/rules/terms.js';

const scopeKey = ({ level, where = {} }: Pick<Rule, 'level' | 'where'>): string =>
  JSON.stringify([level, where]).normalize();

/**
 * Adds a rule, or replaces the one for the same level and `where`. It is refused if the builder's devices
 * could be placed before, and could not with it.
 */
export function setRule(builder: Builder, spec: RuleSpec): Builder {
  // The devices' spelling wins over that of a rule which this one replaces.
  const rule = new Speller({ ...builder, rules: [] }).rule(checkRule(spec, builder.levels));
  const place = builder.rules.findIndex((other) => scopeKey(other) === scopeKey(rule));
  const ruled = configure(builder, { rules: place < 0 ? [...builder.rules, rule] : builder.rules.with(place, rule) });
  if (tryLayout(wantedTerms(builder)).layout) checkTerms(wantedTerms(ruled));
  return ruled;
}

/** Drops the rule for that level and `where`, or without a `where`, every rule of the level. */
export function clearRules(builder: Builder, spec: Pick<RuleSpec, 'level' | 'where'>): Builder {
  const scope = checkScope(spec, builder.levels);
  const isMeant = (rule: Rule): boolean =>
    scope.where ? scopeKey(rule) === scopeKey(scope) : rule.level === scope.level;
  return configure(builder, { rules: builder.rules.filter((rule) => !isMeant(rule)) });
}
