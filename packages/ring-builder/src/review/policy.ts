// The one table of what is done with a finding.

export type Need = 'nothing' | 'consent' | 'leave to lose data';

/** Who reads the findings. `strict` is `sync` with `strict: true`. */
export type Reader = 'edit' | 'apply' | 'plan' | 'rollback' | 'sync' | 'strict';

/** A reader that stops goes on once it has what the finding needs, and then warns. */
export type Action = 'skip' | 'warn' | 'stop';

const READERS: readonly Reader[] = ['edit', 'apply', 'plan', 'rollback', 'sync', 'strict'];

// biome-ignore format: a table
const POLICY = {
  //            needs                 edit    apply   plan    rollback sync    strict
  /** Worth knowing, whoever made the change. */
  note:        ['nothing',            'warn', 'warn', 'warn', 'warn',  'warn', 'warn'],
  /** No news to someone who has just typed it, but a file can say it by mistake. */
  everyday:    ['nothing',            'skip', 'skip', 'skip', 'skip',  'warn', 'warn'],
  /** Likewise no news, and not known to be everyday. */
  unusual:     ['consent',            'skip', 'skip', 'skip', 'skip',  'warn', 'stop'],
  /** Looks like a slip. */
  doubtful:    ['consent',            'warn', 'warn', 'warn', 'skip',  'warn', 'stop'],
  /** Costs safety or capacity. */
  risky:       ['consent',            'warn', 'warn', 'warn', 'warn',  'stop', 'stop'],
  /** What a file does when it loses lines. */
  omission:    ['consent',            'skip', 'skip', 'skip', 'skip',  'stop', 'stop'],
  largeDrain:  ['consent',            'skip', 'stop', 'warn', 'skip',  'stop', 'stop'],
  /** What going back does beyond restoring a table. */
  undoing:     ['consent',            'skip', 'skip', 'skip', 'stop',  'skip', 'skip'],
  dataLoss:    ['leave to lose data', 'warn', 'warn', 'warn', 'stop',  'stop', 'stop'],
} as const satisfies Record<string, readonly [Need, Action, Action, Action, Action, Action, Action]>;

export type Kind = keyof typeof POLICY;

export function needOf(kind: Kind): Need {
  return POLICY[kind][0];
}

export function actionFor(reader: Reader, kind: Kind): Action {
  const [, ...actions] = POLICY[kind];
  return actions[READERS.indexOf(reader)];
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
