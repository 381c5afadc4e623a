import type { Device } from 'ring-reader/internal';
import { MAX_REPLICAS } from 'ring-reader/internal';
import type { Coding } from '../cluster/erasure-code.js';
import { checkCoding, describeCoding, replicasUnder } from '../cluster/erasure-code.js';
import { addedLevels, BASE_LEVELS, checkLevels } from '../cluster/levels.js';
import { checkRange, checkWhole } from '../cluster/numbers.js';
import type { Rule, RuleSpec } from '../cluster/rules.js';
import { checkRule } from '../cluster/rules.js';
import { Speller } from '../cluster/spelling.js';
import { badInput } from '../errors.js';
import type { Overload, Spread } from '../placement/rules/shares.js';
import { SPREADS } from '../placement/rules/shares.js';
import { quoted } from '../words.js';
import type { BudgetOptions } from './budget.js';
import { checkBudget, MOST_HOURS } from './budget.js';

export type SwiftFormat = 1 | 2;

export interface Settings extends Coding {
  /** May be fractional. An erasure code fixes it. */
  readonly replicas: number;
  /** How long a partition stays put after it has moved. */
  readonly minPartHours: number;
  readonly overload: Overload;
  readonly spread: Spread;
  /** Region, zone and host, and any that the operator added among them. */
  readonly levels: readonly string[];
  readonly rules: readonly Rule[];
  /** For every round that is not given other limits. */
  readonly budget: Readonly<BudgetOptions> | null;
  /** How many ring versions the history keeps. */
  readonly keepVersions: number;
  /** If set, every version is also written as Swift's `X.ring.gz`. */
  readonly swiftFormat: SwiftFormat | null;
}

export interface SettingChanges extends Partial<Omit<Settings, 'rules'>> {
  readonly rules?: readonly RuleSpec[];
}

export const DEFAULT_SETTINGS: Settings = {
  replicas: 3,
  minPartHours: 1,
  overload: 'auto',
  spread: 'safest',
  levels: BASE_LEVELS,
  rules: [],
  erasureCode: null,
  duplication: 1,
  budget: null,
  keepVersions: 20,
  swiftFormat: null,
};

const NAMES = Object.keys(DEFAULT_SETTINGS) as (keyof Settings)[];
const MOST_KEPT_VERSIONS = 10_000;

export function settingsOf(source: Settings): Settings {
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(NAMES.map((name) => [name, source[name]])) };
}

export function differingSettings(left: Settings, right: Settings): (keyof Settings)[] {
  return NAMES.filter((name) => JSON.stringify(left[name]) !== JSON.stringify(right[name]));
}

/** The settings with the given ones replaced, checked alone and against each other. */
export function changeSettings(old: Settings & { devices?: readonly Device[] }, changes: SettingChanges): Settings {
  const given = NAMES.filter((name) => changes[name] !== undefined).map((name) => [name, changes[name]]);
  const wanted: Settings = { ...old, ...Object.fromEntries(given) };
  const { erasureCode, swiftFormat } = wanted;
  const coding = checkCoding({
    erasureCode,
    duplication: changes.duplication ?? (erasureCode === null ? 1 : old.duplication),
  });
  const levels = checkLevels(wanted.levels);
  // Settings that are read from a file come without devices, and stay as they were stored.
  const speller = old.devices && new Speller({ ...old, devices: old.devices });
  const rules = wanted.rules.map((rule) => checkRule(rule, levels)).map((rule) => speller?.rule(rule) ?? rule);
  return {
    replicas: checkReplicas(coding, changes.replicas, old.replicas),
    minPartHours: checkRange(wanted.minPartHours, 'min-part-hours', 0, MOST_HOURS),
    overload: checkOverload(wanted.overload),
    spread: checkSpread(wanted.spread, levels, rules),
    levels,
    rules,
    ...coding,
    budget: wanted.budget === null ? null : checkBudget(wanted.budget),
    keepVersions: checkWhole(wanted.keepVersions, 'number of versions to keep', 1, MOST_KEPT_VERSIONS),
    swiftFormat: swiftFormat === null ? null : (checkWhole(swiftFormat, 'Swift format version', 1, 2) as SwiftFormat),
  };
}

function checkReplicas(coding: Coding, given: number | undefined, old: number): number {
  const fixed = replicasUnder(coding);
  if (fixed === undefined) return checkRange(given === undefined ? old : given, 'replica count', 1, MAX_REPLICAS);
  if (given === undefined || given === fixed) return fixed;
  throw badInput(
    `The erasure code ${describeCoding(coding)} fixes the replica count at ${fixed}, so it cannot be ${quoted(given)}. Data under another code needs a ring of its own.`,
  );
}

function checkOverload(overload: Overload): Overload {
  if (overload === 'auto' || (Number.isFinite(overload) && overload >= 0)) return overload;
  throw badInput(`The overload must be auto, or 0 or more, such as 0.1 or 10%, not ${quoted(overload)}.`);
}

function checkSpread(spread: Spread, levels: readonly string[], rules: readonly Rule[]): Spread {
  if (!SPREADS.includes(spread)) throw badInput(`The spread must be safest or swift, not ${quoted(spread)}.`);
  if (spread === 'swift' && addedLevels(levels).length + rules.length > 0) {
    throw badInput('Spread swift takes no added levels and no rules. To use them, choose safest with `set-spread`.');
  }
  return spread;
}
