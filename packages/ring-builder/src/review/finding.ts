import type { Device } from 'ring-reader/internal';
import { diskKey, infoOf } from '../model/device.js';
import type { BuilderErrorCode, Warning } from '../notices/errors.js';
import { BuilderError } from '../notices/errors.js';
import type { Wording } from '../text/wording.js';
import { joined, worded, wordingOf } from '../text/wording.js';

// A finding is something to know about a change. One table says which findings each command warns of, and which make
// it hold the change until the operator consents.

/** The flags that consent to every finding of some kinds. */
export interface ConsentFlags {
  /** Consents to all that is held, but for what has a flag of its own. */
  confirmed?: boolean;
  /** Makes the builders that do not exist. */
  create?: boolean;
  allowDataLoss?: boolean;
  /** Lets a rollback move several replicas of one partition at once. */
  allAtOnce?: boolean;
  ignoreMinPartHours?: boolean;
}

/** How the command line spells each, and the error of a command that lacks it. */
const FLAGS = {
  confirmed: ['--yes', 'NEEDS_CONFIRMATION'],
  create: ['--create', 'NEEDS_CONFIRMATION'],
  allowDataLoss: ['--allow-data-loss', 'DATA_LOSS'],
  allAtOnce: ['--all-at-once', 'NEEDS_CONFIRMATION'],
  ignoreMinPartHours: ['--ignore-min-part-hours', 'PARTITIONS_LOCKED'],
} as const satisfies Record<keyof ConsentFlags, [string, BuilderErrorCode]>;

/** `edit` is any command that edits a builder, and `strict` is `sync` with `strict: true`. */
const COMMANDS = ['edit', 'apply', 'plan', 'rollback', 'sync', 'strict'] as const;
type Command = (typeof COMMANDS)[number];

/** A command that holds goes on once it has consent, and then warns. */
type Action = 'skip' | 'warn' | 'hold';

// biome-ignore format: a table
const POLICY = {
  //            consent by            edit    apply   plan    rollback sync    strict
  /** Worth knowing, whoever made the change. */
  note:        [null,                 'warn', 'warn', 'warn', 'warn',  'warn', 'warn'],
  /** No news to someone who has just typed it, but a file can say it by mistake. */
  everyday:    [null,                 'skip', 'skip', 'skip', 'skip',  'warn', 'warn'],
  /** Likewise no news, and not known to be an everyday change. */
  unusual:     ['confirmed',          'skip', 'skip', 'skip', 'skip',  'warn', 'hold'],
  /** Looks like a slip. */
  doubtful:    ['confirmed',          'warn', 'warn', 'warn', 'warn',  'warn', 'hold'],
  /** Costs safety or capacity. */
  risky:       ['confirmed',          'warn', 'warn', 'warn', 'warn',  'hold', 'hold'],
  /** What a file does when it loses lines. */
  omission:    ['confirmed',          'skip', 'skip', 'skip', 'skip',  'hold', 'hold'],
  largeDrain:  ['confirmed',          'skip', 'hold', 'warn', 'skip',  'hold', 'hold'],
  newRing:     ['create',             'skip', 'skip', 'skip', 'skip',  'hold', 'hold'],
  dataLoss:    ['allowDataLoss',      'warn', 'warn', 'warn', 'hold',  'hold', 'hold'],
  /** What a rollback does beyond restoring a table, and the two rules of a round that it would break. */
  undoing:     ['confirmed',          'skip', 'skip', 'skip', 'hold',  'skip', 'skip'],
  crowding:    ['allAtOnce',          'skip', 'skip', 'skip', 'hold',  'skip', 'skip'],
  tooEarly:    ['ignoreMinPartHours', 'skip', 'skip', 'skip', 'hold',  'skip', 'skip'],
} as const satisfies Record<string, [keyof ConsentFlags | null, Action, Action, Action, Action, Action, Action]>;

export type Kind = keyof typeof POLICY;

export interface Finding {
  code: string;
  kind: Kind;
  cause: Wording;
  wayOut?: Wording;
  /** Those that it is about. None, if it is about the whole ring. */
  devices: readonly Device[];
  /**
   * What consent to it covers, which goes into the id under `accept:`. The default is its devices as they are. Without
   * any it is its cause, so give such a finding the old text as its subject before you reword it.
   */
  subject?: string;
  /** Findings that share one of these belong to one change, and get one id. The default is its code and its disks. */
  ties?: readonly string[];
  /** For a finding that comes and goes with a measurement: the ties of all the edits that bring it about. */
  followsFrom?: readonly string[];
  /** Set if it comes again before each round of a change. The consent to the first round covers the later ones. */
  stage?: 'beginning' | 'under way';
}

/** One finding if there is a cause, and otherwise none. */
export function finding(
  kind: Kind,
  code: string,
  cause: Wording | false | 0 | null | undefined,
  more: Partial<Omit<Finding, 'kind' | 'code' | 'cause'>> = {},
): Finding[] {
  return cause ? [{ code, kind, cause, devices: [], ...more }] : [];
}

export function asFindings(kind: Kind, warnings: readonly Warning[]): Finding[] {
  return warnings.flatMap((warning) => finding(kind, warning.code, wordingOf(warning)));
}

export function warningOf({ code, cause, wayOut }: Finding): Warning {
  return { code, ...worded(joined([cause, wayOut])) };
}

function actionOf(command: Command, { kind }: Finding): Action {
  const [, ...actions] = POLICY[kind];
  return actions[COMMANDS.indexOf(command)];
}

/** What a command tells of, whether or not it holds the change for it. */
export function warningsFor(command: Command, findings: readonly Finding[]): Warning[] {
  return findings.filter((found) => actionOf(command, found) !== 'skip').map(warningOf);
}

/** The findings for which a command holds a change, unless one of the flags consents. */
export function heldBy(command: Command, findings: readonly Finding[], flags: ConsentFlags = {}): Finding[] {
  return findings.filter((found) => actionOf(command, found) === 'hold' && !flags[optionOf(found)]);
}

/** Whether any command would hold a change for it. */
export function needsConsent({ kind }: Finding): boolean {
  return POLICY[kind][0] !== null;
}

function optionOf({ kind }: Finding): keyof ConsentFlags {
  return POLICY[kind][0] ?? 'confirmed';
}

export type Flag = (typeof FLAGS)[keyof ConsentFlags][0];

export function flagOf(found: Finding): Flag {
  return FLAGS[optionOf(found)][0];
}

/** The error of a command that holds a change for this finding. */
export function refusalOf(found: Finding): BuilderError {
  const [flag, code] = FLAGS[optionOf(found)];
  return new BuilderError(code, joined([found.cause, found.wayOut ?? `If you mean it, pass ${flag}.`]));
}

/** These put data at risk, so reports lead with them, and pages show them in red. */
export function isGrave(code: string): boolean {
  return [
    'DATA_LOSS',
    'SAFETY_CUT',
    'FEWER_REPLICAS',
    'HOST_BREAKS_RULE',
    'DEAD_DISK_UNREPAIRED',
    'PAST_MAX_FILL',
  ].includes(code);
}

export function settingTie(name: string): string {
  return `setting ${name}`;
}

/** Devices as the subject of a consent. It leaves out their ids, as a repair in the meantime changes those of new ones. */
export function fingerprintOf(devices: readonly (Device & { state?: string })[]): string {
  const each = devices.map(({ state, ...device }) => JSON.stringify([{ ...infoOf(device), meta: '' }, state]));
  return String(each.sort());
}

export function tiesOf(code: string, devices: readonly Device[]): string[] {
  return [code, ...devices.map(diskKey)];
}
