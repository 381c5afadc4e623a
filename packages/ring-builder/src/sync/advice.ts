import type { Warning } from '../errors.js';
import { BuilderError } from '../errors.js';
import { IF_RESPELLED } from '../review/serial-batches.js';
import { namingBuilder } from '../store/paths.js';

// The rest of the product advises commands. The next sync would undo most of them, so here they become the file's keys.

const KEYS: Record<string, string> = {
  'set-budget': 'budget',
  'set-erasure-code': 'erasureCode',
  'set-levels': 'levels',
  'set-min-part-hours': 'minPartHours',
  'set-overload': 'overload',
  'set-replicas': 'replicas',
  'set-rule': 'rules',
  'set-spread': 'spread',
};

const SETTER = new RegExp(
  `(?:\\b([Rr])un )?\`(?:ring-builder )?(${Object.keys(KEYS).join('|')})(?: BUILDER)?(?: ([^\`]+))?\`(?: with (auto))?`,
  'g',
);

const PHRASES: [from: string | RegExp, to: string][] = [
  [` ${IF_RESPELLED}`, ''],
  [/ or with --label \S+ on `add-device` or `set-info`/, ''],
  [/, and `plan` before you rebalance/, ''],
  [/ Rename one with `set-info`/, ' Rename one in the inventory'],
  [/\brebalance again to finish/, 'a later run finishes'],
  [/; `plan` then shows/, '; --dry-run then shows'],
  [/\bpass (?=--field)/, 'write '],
  [/--field (\w+)=(\w*)/g, '`fields: { $1: "$2" }`'],
  [/\bpass --decimal with/, 'give the key `decimal` as'],
  [/\buse `remove-device`\./, 'mark it `failed`.'],
  [/--sheet\b/g, 'the key `sheet`'],
  [/--hash md5/g, '`hash: md5`'],
  [/\bPass --duplication (\d+)/, 'Write `duplication: $1`'],
];

export function inFileTerms(message: string): string {
  const keyed = message.replace(
    SETTER,
    (_, run: string | undefined, command: string, ...given: (string | undefined)[]) => {
      const value = given[0] ?? given[1];
      const verb = run === undefined ? '' : run === 'R' ? 'Write ' : 'write ';
      return value === undefined ? `${verb}the key \`${KEYS[command]}\`` : `${verb}\`${KEYS[command]}: ${value}\``;
    },
  );
  return PHRASES.reduce((text, [from, to]) => text.replace(from, to), keyed);
}

export function allInFileTerms<Item extends Warning>(warnings: readonly Item[], builderPath?: string): Item[] {
  return namingBuilder(
    warnings.map((warning) => ({ ...warning, message: inFileTerms(warning.message) })),
    builderPath,
  );
}

export function rethrowInFileTerms(error: unknown): never {
  if (error instanceof BuilderError) error.message = inFileTerms(error.message);
  throw error;
}
