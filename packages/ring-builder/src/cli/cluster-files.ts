import { basename, dirname, join } from 'node:path';
import type { Builder } from '../builder/builder.js';
import { MAX_INVENTORY_BYTES } from '../input/inventory/limits.js';
import { exists, filesIn, readBounded, statOf } from '../io/files.js';
import { pathsIn } from '../io/paths.js';
import { readKind } from '../io/read.js';
import type { Warning } from '../notices/errors.js';
import { badInput, forFile, unlessRefused, warningsFrom } from '../notices/errors.js';
import { differsBeyondSerials } from '../review/changes.js';
import { listed } from '../text/words.js';
import type { Command, Flags, Options, Outcome } from './command.js';
import { aValue } from './command.js';
import { DIR } from './shared-options.js';
import { blocks } from './views/text-layout.js';

// Lets a command that is about one ring take a cluster file in place of that ring's builder.

const CLUSTER_FILE_ENDING = /\.(ya?ml|json)$/i;

export function isClusterFile(path: string): boolean {
  return CLUSTER_FILE_ENDING.test(path) && readKind(path) === undefined;
}

const CLUSTER_OPTIONS = { ring: aValue('With a cluster file: the ring that is meant'), ...DIR };

/** The cluster file that a command was given, and the flags that go with it. */
export interface ClusterOperand extends Flags<typeof CLUSTER_OPTIONS> {
  path: string;
}

/** Wraps a command so that it calls `onCluster` if its first operand is a cluster file. */
export function takingClusterFile<Given extends Options>(
  command: Command<Given>,
  onCluster: (cluster: ClusterOperand, operands: string[], flags: Flags<Given>) => Promise<Outcome>,
): Command<Given & typeof CLUSTER_OPTIONS> {
  return {
    ...command,
    operands: command.operands.replace('>', '|cluster-file>'),
    options: { ...command.options, ...CLUSTER_OPTIONS },
    run([path, ...operands], flags, asJson) {
      const { ring, dir }: Flags<typeof CLUSTER_OPTIONS> = flags;
      if (isClusterFile(path)) return onCluster({ path, ring, dir }, operands, flags);
      if ((ring ?? dir) !== undefined) throw badInput('--ring and --dir are for a cluster file.');
      return command.run([path, ...operands], flags, asJson);
    },
  };
}

/** Wraps a command so that, given a cluster file, it runs on the builder of each chosen ring. */
export function onEachRing<Given extends Options>(
  command: Command<Given, Outcome>,
  oneOnly?: (flags: Flags<Given>) => string | undefined,
): Command<Given & typeof CLUSTER_OPTIONS> {
  return takingClusterFile(command, (cluster, operands, flags) =>
    forEachRing(cluster, async (builder) => command.run([builder, ...operands], flags, false), oneOnly?.(flags)),
  );
}

/**
 * Runs a command on the builder of each chosen ring. For one ring, the outcome is the command's own. For several, JSON has
 * each under `rings`. With `oneOnly`, which says why, the ring must be named if there are several.
 */
export async function forEachRing(
  { path, ring, dir = dirname(path) }: ClusterOperand,
  run: (builder: string, name: string) => Promise<Outcome>,
  oneOnly?: string,
): Promise<Outcome> {
  const { checkChosen, noBuilderAt, readClusterOutline } = await import('./cluster.js');
  const outline = readClusterOutline(path);
  checkChosen(outline, ring === undefined ? [] : [ring]);
  const names = ring === undefined ? outline.rings.map(({ name }) => name) : [ring];
  if (names.length === 0) throw badInput(`${path} has no rings.`);
  if (names.length > 1 && oneOnly)
    throw badInput(`${oneOnly}, so choose ${listed(names, 20).replace(' and ', ' or ')} with --ring.`);
  const outcomes: Outcome[] = [];
  for (const name of names) {
    const { builder } = pathsIn(dir, name);
    if (!exists(builder)) throw noBuilderAt(builder);
    const outcome = await run(builder, name);
    outcomes.push({ ...outcome, warnings: forFile(outcome.warnings ?? [], builder) });
  }
  return outcomes.length === 1 ? outcomes[0] : together(names, outcomes);
}

function together(names: readonly string[], outcomes: readonly Outcome[]): Outcome {
  const ringWarnings = outcomes.map(({ warnings = [] }) => warnings.map(({ code, message }) => ({ code, message })));
  return {
    json: {
      rings: outcomes.map(({ json }, place) => ({ name: names[place], ...json, warnings: ringWarnings[place] })),
    },
    text: () =>
      blocks(
        ...outcomes.map(({ text }, place) => [`Ring ${names[place]}`, ...text().map((line) => line && `  ${line}`)]),
      ),
    warnings: ringWarnings.flatMap((warnings, place) =>
      warnings.map(({ code, message }) => ({ code, message: `Ring ${names[place]}: ${message}` })),
    ),
    exitCode: outcomes.find(({ exitCode }) => exitCode)?.exitCode ?? 0,
  };
}

/** Warns that `sync` will undo an edit, if a cluster file governs the builder. Only a file beside it can be named. */
export async function warnIfGoverned(path: string, before: Builder, after: Builder): Promise<Warning[]> {
  const isEdit = before.ring === after.ring && differsBeyondSerials(before, after);
  if (!isEdit) return [];
  const file = await governingFileOf(path);
  const isSynced = before.strict || before.arrival !== undefined || before.seenPublishedAt !== undefined;
  return warningsFrom({
    EDIT_WILL_BE_UNDONE:
      (file || isSynced) &&
      `${file ?? 'A cluster file'} governs this builder, so the next \`sync\` will undo this edit. To keep it, make the same edit in that file or its inventory.`,
  });
}

async function governingFileOf(builder: string): Promise<string | undefined> {
  const [dir, name] = [dirname(builder), basename(builder, '.builder')];
  // The parser is slow to load, and most files can be ruled out without it.
  const mayName = (file: string): boolean => {
    const text = statOf(file)?.isFile() ? Buffer.from(readBounded(file, MAX_INVENTORY_BYTES)) : undefined;
    return [name, 'rings'].every((word) => text?.includes(word));
  };
  const candidates = (unlessRefused(() => filesIn(dir)) ?? [])
    .map((file) => join(dir, file))
    .filter((file) => CLUSTER_FILE_ENDING.test(file) && unlessRefused(() => mayName(file)));
  if (candidates.length === 0) return undefined;
  const { readClusterOutline } = await import('./cluster.js');
  return candidates.find((file) =>
    unlessRefused(() => readClusterOutline(file))?.rings.some((ring) => ring.name === name),
  );
}
