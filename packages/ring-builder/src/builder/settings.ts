import type { Device } from 'ring-reader/internal';
import { MAX_REPLICAS } from 'ring-reader/internal';
import type { Coding } from '../model/erasure-code.js';
import { checkCoding, describeCoding, replicasUnder } from '../model/erasure-code.js';
import type { Leaders } from '../model/leaders.js';
import { checkLeaders, describeLeaders, parseLeaders } from '../model/leaders.js';
import { addedLevels, BASE_LEVELS, checkLevels, parseLevels } from '../model/levels.js';
import { checkRange, checkWhole, parseNumber, parseOverload } from '../model/numbers.js';
import type { Rule, RuleSpec } from '../model/rules.js';
import { checkRule, describeRule } from '../model/rules.js';
import { Speller } from '../model/spelling.js';
import { badInput } from '../notices/errors.js';
import type { Overload, Spread } from '../placement/rules/shares.js';
import { SPREADS } from '../placement/rules/shares.js';
import { say, setter } from '../text/wording.js';
import { percent, quoted } from '../text/words.js';
import type { BudgetOptions } from './budget.js';
import { checkBudget, describeBudget, MOST_HOURS } from './budget.js';

export type SwiftFormat = 1 | 2;

/**
 * What a setting decides, from which follows how it is treated:
 * - `shares`: how many replicas go where. It takes effect in the next ring, and a rollback takes it back.
 * - `order`: which replica of a partition leads. It is published and rolled back like `shares`, but it moves no data,
 *   and so is an everyday edit.
 * - `code`: what the stored replicas are. The next ring records it, but it is true at once, so a rollback keeps it.
 * - `pace`: how fast a change goes. It takes effect at once, and is an everyday edit.
 * - `files`: which files are written. It takes effect at once.
 */
type Role = 'shares' | 'order' | 'code' | 'pace' | 'files';

interface Setting<Value> {
  role: Role;
  /** The value in a new builder. */
  initial: Value;
  /** What a cluster file means by leaving the setting out. It is `kept` where going back to `initial` would do harm. */
  ifAbsent: 'initial' | 'kept';
  /** The builder format that introduced it. Files of an earlier format mean `implied`, or else the initial value. */
  format: number;
  implied?: Value;
  /** Returns it in its one spelling, or throws. `changeSettings` checks settings against each other. */
  check?(value: Value): Value;
  /** Reads it from a command or a cluster file. `name` is for errors. A map has its own reader among the cluster file's keys. */
  parse?(text: string, name?: string): Value;
  show?(value: Value): string;
}

/** A setting that is a word or a list of words must say how it is read. */
function setting<Value>(
  entry: Setting<Value> &
    ([Value] extends [string | readonly string[] | number | null] ? Required<Pick<Setting<Value>, 'parse'>> : unknown),
): Setting<Value> {
  return entry;
}

/** Checks and parses a numeric setting between two limits. Messages call it by its `title`. */
function numeric(
  title: string,
  check: typeof checkRange,
  low: number,
  high: number,
): Required<Pick<Setting<number>, 'check' | 'parse'>> {
  return { check: (value) => check(value, title, low, high), parse: (text, name = title) => parseNumber(text, name) };
}

export const SETTINGS = {
  /** May be fractional. An erasure code fixes it. */
  replicas: setting<number>({
    role: 'shares',
    initial: 3,
    ifAbsent: 'initial',
    format: 1,
    ...numeric('replica count', checkRange, 1, MAX_REPLICAS),
  }),
  /** How long a partition stays put after it has moved. */
  minPartHours: setting<number>({
    role: 'pace',
    initial: 1,
    ifAbsent: 'initial',
    format: 1,
    ...numeric('min-part-hours', checkRange, 0, MOST_HOURS),
  }),
  overload: setting<Overload>({
    role: 'shares',
    initial: 'auto',
    ifAbsent: 'initial',
    format: 1,
    check: checkOverload,
    parse: parseOverload,
    show: describeOverload,
  }),
  spread: setting<Spread>({
    role: 'shares',
    initial: 'safest',
    ifAbsent: 'kept',
    format: 2,
    implied: 'swift',
    check: checkSpread,
    parse: checkSpread,
  }),
  /** Region, zone and host, and any that the operator added among them. */
  levels: setting<readonly string[]>({
    role: 'shares',
    initial: BASE_LEVELS,
    ifAbsent: 'initial',
    format: 2,
    check: checkLevels,
    parse: parseLevels,
  }),
  rules: setting<readonly Rule[]>({ role: 'shares', initial: [], ifAbsent: 'initial', format: 2 }),
  /** Such as "8+3", or null for whole copies. */
  erasureCode: setting<string | null>({
    role: 'code',
    initial: null,
    ifAbsent: 'kept',
    format: 2,
    check: (erasureCode) => checkCoding({ erasureCode, duplication: 1 }).erasureCode,
    parse: (text) => text,
  }),
  /** How often each fragment is stored. It belongs to the code, so a file that gives a code without it means 1. */
  duplication: setting<number>({
    role: 'code',
    initial: 1,
    ifAbsent: 'kept',
    format: 2,
    parse: (text) => parseNumber(text, 'duplication'),
  }),
  /** The limits of every round that is not given others. */
  budget: setting<Readonly<BudgetOptions> | null>({
    role: 'pace',
    initial: null,
    ifAbsent: 'initial',
    format: 2,
    check: (budget) => (budget === null ? null : checkBudget(budget)),
    show: (budget) => describeBudget(budget ?? {}),
  }),
  /** How many ring versions the history keeps. */
  keepVersions: setting<number>({
    role: 'files',
    initial: 20,
    ifAbsent: 'initial',
    format: 1,
    ...numeric('number of versions to keep', checkWhole, 1, 10_000),
  }),
  /** If set, every version is also written as Swift's `X.ring.gz`. */
  swiftFormat: setting<SwiftFormat | null>({
    role: 'files',
    initial: null,
    ifAbsent: 'kept',
    format: 1,
    check: (format) => (format === null ? null : (checkWhole(format, 'Swift format version', 1, 2) as SwiftFormat)),
    parse: (text, name = 'Swift format version') => parseNumber(text, name) as SwiftFormat,
  }),
  /** Whether a partition must have a least number of replicas in a domain, as well as a most. */
  spreadFloors: setting<boolean>({
    role: 'shares',
    initial: true,
    ifAbsent: 'kept',
    format: 5,
    check: checkSpreadFloors,
    parse: (text) => checkSpreadFloors(text === 'true' || (text !== 'false' && text)),
  }),
  /** Null leaves every replica at its index. */
  leaders: setting<Leaders | null>({
    role: 'order',
    initial: null,
    ifAbsent: 'initial',
    format: 5,
    check: checkLeaders,
    parse: parseLeaders,
    show: describeLeaders,
  }),
};

export type Settings = { readonly [Name in keyof typeof SETTINGS]: (typeof SETTINGS)[Name]['initial'] };
export type SettingName = keyof Settings;

export interface SettingChanges extends Partial<Omit<Settings, 'rules'>> {
  readonly rules?: readonly RuleSpec[];
}

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

export function entryOf(name: SettingName): Setting<unknown> {
  return SETTINGS[name];
}

export function parseSetting<Name extends SettingName>(name: Name, text: string): Settings[Name] {
  return entryOf(name).parse?.(text) as Settings[Name];
}

export function settingsFrom(valueFor: (name: SettingName, entry: Setting<unknown>) => unknown): Settings {
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, valueFor(name, entryOf(name))])) as Settings;
}

export const DEFAULT_SETTINGS = settingsFrom((_, { initial }) => initial);

export function settingsOf(source: Settings): Settings {
  return settingsFrom((name) => source[name]);
}

/** Releases up to this builder format printed `accept` ids that digest all of their settings. */
const LAST_FORMAT_DIGESTED_WHOLE = 4;

/** The settings that an `accept` id digests. A later setting counts only where it is in use, so released ids stay good. */
export function settingsForIds(source: Settings): Partial<Settings> {
  const used = differingSettings(source, DEFAULT_SETTINGS);
  const names = SETTING_NAMES.filter(
    (name) => entryOf(name).format <= LAST_FORMAT_DIGESTED_WHOLE || used.includes(name),
  );
  return Object.fromEntries(names.map((name) => [name, source[name]]));
}

/** The settings with one of the roles from `source`, and the others from `rest`. */
export function settingsMixed(roles: readonly Role[], source: Settings, rest: Settings): Settings {
  return settingsFrom((name, { role }) => (roles.includes(role) ? source : rest)[name]);
}

/** The settings with the given ones replaced, checked alone and against each other. */
export function changeSettings(old: Settings & { devices?: readonly Device[] }, changes: SettingChanges): Settings {
  const wanted = settingsFrom((name, { check = (value) => value }) =>
    check(changes[name] === undefined ? old[name] : changes[name]),
  );
  const { erasureCode, levels, spread } = wanted;
  const coding = checkCoding({
    erasureCode,
    duplication: changes.duplication ?? (erasureCode === null ? 1 : old.duplication),
  });
  // Settings that are read from a file come without devices, and stay as they were stored.
  const speller = old.devices && new Speller({ ...old, devices: old.devices });
  const rules = wanted.rules.map((rule) => checkRule(rule, levels)).map((rule) => speller?.rule(rule) ?? rule);
  if (spread === 'swift' && addedLevels(levels).length + rules.length > 0) {
    throw badInput(
      say`Spread swift takes no added levels and no rules. To use them, choose safest with ${setter('spread')}.`,
    );
  }
  if (wanted.leaders !== null && erasureCode !== null) {
    throw badInput(
      say`A ring with an erasure code has no leaders to choose, as each index holds another fragment. Choose none with ${setter('leaders')}.`,
    );
  }
  return { ...wanted, ...coding, rules, replicas: replicasFixedBy(coding, changes.replicas) ?? wanted.replicas };
}

function replicasFixedBy(coding: Coding, given: number | undefined): number | undefined {
  const fixed = replicasUnder(coding);
  if (fixed === undefined || given === undefined || given === fixed) return fixed;
  throw badInput(
    `The erasure code ${describeCoding(coding)} fixes the replica count at ${fixed}, so it cannot be ${quoted(given)}. Data under another code needs a ring of its own.`,
  );
}

function checkOverload(overload: Overload): Overload {
  if (overload === 'auto' || (Number.isFinite(overload) && overload >= 0)) return overload;
  throw badInput(`The overload must be auto, or 0 or more, such as 0.1 or 10%, not ${quoted(overload)}.`);
}

function checkSpread(given: string): Spread {
  const spread = SPREADS.find((known) => known === given);
  if (!spread) throw badInput(`The spread must be safest or swift, not ${quoted(given)}.`);
  return spread;
}

function checkSpreadFloors(given: unknown): boolean {
  if (typeof given !== 'boolean') throw badInput(`spreadFloors must be true or false, not ${quoted(given)}.`);
  return given;
}

export function differingSettings(left: Settings, right: Settings): SettingName[] {
  return SETTING_NAMES.filter((name) => JSON.stringify(left[name]) !== JSON.stringify(right[name]));
}

export interface SettingChange {
  setting: SettingName;
  before: Settings[SettingName];
  after: Settings[SettingName];
}

/** The settings that reach the nodes with the next ring. */
export const PUBLISHED_ROLES: readonly Role[] = ['shares', 'order', 'code'];

/** The changes among the settings that have these roles. */
export function compareSettings(before: Settings, after: Settings, roles = PUBLISHED_ROLES): SettingChange[] {
  return differingSettings(before, settingsMixed(roles, after, before)).map((setting) => ({
    setting,
    before: before[setting],
    after: after[setting],
  }));
}

export function describeOverload(overload: Overload): string {
  return overload === 'auto' ? overload : percent(overload, 4);
}

/** Such as "replicas 3 to 2". With an arrow, the setting has its name in a cluster file. */
export function describeSettingChange({ setting, before, after }: SettingChange, link: 'to' | '→' = 'to'): string {
  if (setting === 'rules') return describeRuleChanges(before as Rule[], after as Rule[]);
  const { show = (value) => String(value ?? 'none') } = entryOf(setting);
  return `${setting === 'erasureCode' && link === 'to' ? 'erasure code' : setting} ${show(before)} ${link} ${show(after)}`;
}

function describeRuleChanges(before: readonly Rule[], after: readonly Rule[]): string {
  const [old, wanted] = [before, after].map((rules) => rules.map(describeRule));
  const changes = [
    ...wanted.filter((rule) => !old.includes(rule)).map((rule) => `rule added: ${rule}`),
    ...old.filter((rule) => !wanted.includes(rule)).map((rule) => `rule dropped: ${rule}`),
  ];
  return changes.join('; ') || 'rules reordered';
}
