// What each command does with each kind of finding: skip it, warn of it, or hold the change until it has consent.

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
export const FLAGS = {
  confirmed: ['--yes', 'NEEDS_CONFIRMATION'],
  create: ['--create', 'NEEDS_CONFIRMATION'],
  allowDataLoss: ['--allow-data-loss', 'DATA_LOSS'],
  allAtOnce: ['--all-at-once', 'NEEDS_CONFIRMATION'],
  ignoreMinPartHours: ['--ignore-min-part-hours', 'PARTITIONS_LOCKED'],
} as const satisfies Record<keyof ConsentFlags, [flag: string, error: string]>;

/** `edit` is any command that edits a builder, and `strict` is `sync` with `strict: true`. */
const COMMANDS = ['edit', 'apply', 'plan', 'rollback', 'sync', 'strict'] as const;
export type ReviewingCommand = (typeof COMMANDS)[number];

/** A command that holds goes on once it has consent, and then warns. */
type Action = 'skip' | 'warn' | 'hold';

// biome-ignore format: a table
const POLICY = {
  //            consent by            edit    apply   plan    rollback sync    strict
  /** Worth knowing, whoever made the change. */
  note:        [null,                 'warn', 'warn', 'warn', 'warn',  'warn', 'warn'],
  /** An ordinary edit. Whoever typed it knows, but a file can say it by mistake. */
  everyday:    [null,                 'skip', 'skip', 'skip', 'skip',  'warn', 'warn'],
  /** Not on the list of everyday changes, so strict sync holds it. */
  unusual:     ['confirmed',          'skip', 'skip', 'skip', 'skip',  'warn', 'hold'],
  /** Looks like a mistake. */
  doubtful:    ['confirmed',          'warn', 'warn', 'warn', 'warn',  'warn', 'hold'],
  /** Costs safety or capacity. */
  risky:       ['confirmed',          'warn', 'warn', 'warn', 'warn',  'hold', 'hold'],
  /** Could come of a file that has lost lines. */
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

export function actionOf(command: ReviewingCommand, kind: Kind): Action {
  const [, ...actions] = POLICY[kind];
  return actions[COMMANDS.indexOf(command)];
}

/** Null if no command holds a change for this kind. */
export function consentOptionOf(kind: Kind): keyof ConsentFlags | null {
  return POLICY[kind][0];
}
