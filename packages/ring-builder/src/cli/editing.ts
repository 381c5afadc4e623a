import { runInThisContext } from 'node:vm';
import type { Builder } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { asRingDevice } from '../builder/to-terms.js';
import type { Inventory } from '../input/inventory/parse.js';
import type { Committed } from '../io/commit.js';
import { errorCodeOf, letSignalsThrough } from '../io/files.js';
import { inspectFile } from '../io/inspect.js';
import type { Output } from '../io/output-file.js';
import { writeOutputFile } from '../io/output-file.js';
import { type Edited, type StoreOptions, type Updated, updateBuilder, withReport } from '../io/update.js';
import { warnOfSplitHosts } from '../model/consistency.js';
import { deviceName } from '../model/device.js';
import { type Selector, selectDevices } from '../model/selector.js';
import { BuilderError, onceEach } from '../notices/errors.js';
import type { Progress } from '../placement/in-batches.js';
import { differsBeyondSerials } from '../review/changes.js';
import { warningsFor } from '../review/finding.js';
import { reviewChange } from '../review/review.js';
import { counted, listed } from '../text/words.js';
import { warnIfGoverned } from './cluster-files.js';
import type { Outcome } from './command.js';
import { noteChangedFiles, tell } from './output.js';
import { showProgress } from './progress.js';
import { closingOfEdit, editsBetween, editsText, warnOfRevivals } from './views/edits.js';

function stop(): never {
  tell('Interrupted. No file was changed.');
  process.exit(130);
}

/** Runs a write so that Ctrl-C leaves neither a lock nor a temporary file behind. */
export async function writing<Result extends Pick<Committed, 'written'>>(
  write: (options: StoreOptions) => Promise<Result>,
): Promise<Result> {
  process.on('SIGINT', stop);
  try {
    const result = await write({ onWait: (holder) => tell(`Waiting for ${holder} to finish with the builder…`) });
    if (result.written.length > 0) noteChangedFiles();
    return result;
  } finally {
    // A signal that came during the last renames is too late, and must not claim that nothing changed.
    process.off('SIGINT', stop);
  }
}

/** Changes a builder under its lock, with progress on a terminal. A dry run takes no lock and writes nothing. */
export async function update<Report = undefined>(
  path: string,
  edit: (builder: Builder, onProgress: Progress) => Edited<Report>,
  { dryRun }: { dryRun?: boolean } = {},
): Promise<Updated<Report>> {
  if (dryRun) {
    const { builder: before, warnings } = await inspectFile(path);
    return { before, ...withReport(edit(before, showProgress)), written: [], warnings };
  }
  const interruptibleEdit: Parameters<typeof updateBuilder<Report>>[1] = async (builder, { onProgress }) => {
    await letSignalsThrough();
    return interruptibly(() =>
      edit(builder, (stage, done) => {
        onProgress(stage, done);
        showProgress(stage, done);
      }),
    );
  };
  const updated = await writing((options) => updateBuilder(path, interruptibleEdit, options));
  return {
    ...updated,
    warnings: [...updated.warnings, ...(await warnIfGoverned(path, updated.before, updated.builder))],
  };
}

/**
 * Lets Ctrl-C stop synchronous work. A listener for the signal would not run until the solver had returned, but `vm` can
 * break off a script, so the work is called from a script of one line.
 */
function interruptibly<Result>(work: () => Result): Result {
  const key = 'ring-builder.work';
  Object.assign(globalThis, { [Symbol.for(key)]: work });
  try {
    return runInThisContext(`globalThis[Symbol.for('${key}')]()`, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if (errorCodeOf(error) === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') stop();
    throw error;
  }
}

/** Edits devices, and reports what that changed. Give `inventory` if the edit applies one. */
export async function editDevices(
  path: string,
  edit: (builder: Builder) => Builder,
  { inventory, check, dryRun = false }: { inventory?: Inventory; check?: boolean; dryRun?: boolean } = {},
): Promise<Outcome> {
  const { before, builder: after, warnings: ofFiles } = await update(path, edit, { dryRun });
  const edits = editsBetween(before, after);
  const changed = before !== after;
  const told = [...(inventory?.warnings ?? []), ...ofFiles];
  // A dry run refuses nothing, so like a plan it warns of what a real run would refuse.
  const found = warningsFor(dryRun ? 'plan' : 'edit', reviewChange(before, after, { inventory: inventory?.devices }));
  const splitHosts = warnOfSplitHosts(
    after.devices.map(asRingDevice).filter(({ weight }) => weight > 0),
    after.levels,
  );
  return {
    json: { changed, ...edits },
    text: () => (changed ? [...editsText(edits), closingOfEdit(path, dryRun)] : ['Nothing to change.']),
    warnings: [...told, ...onceEach([...found, ...splitHosts], told), ...warnOfRevivals(edits)],
    exitCode: check && differsBeyondSerials(before, after) ? 1 : 0,
  };
}

/** A selector that matches more than its author had in mind must not go through unnoticed. */
function confirmedSelection(devices: readonly BuilderDevice[], selector: Selector, yes: boolean | undefined): Selector {
  const matched = selectDevices(devices, selector);
  if (matched.length > 1 && !yes) {
    throw new BuilderError(
      'NEEDS_CONFIRMATION',
      `The selector matches ${counted(matched.length, 'device')}: ${listed(matched.map(deviceName))}. To change them all, pass --yes.`,
    );
  }
  return { ids: matched.map(({ id }) => id) };
}

/** Applies one edit for each selector. All are matched against the builder as it was, so they are independent. */
export function editSelected<Value>(
  path: string,
  pairs: readonly (readonly [Selector, Value])[],
  yes: boolean | undefined,
  edit: (builder: Builder, selector: Selector, value: Value) => Builder,
  devicesOf = (builder: Builder): readonly BuilderDevice[] => builder.devices,
): Promise<Outcome> {
  return editDevices(path, (builder) =>
    pairs.reduce(
      (edited, [selector, value]) => edit(edited, confirmedSelection(devicesOf(builder), selector, yes), value),
      builder,
    ),
  );
}

/** Splits "d1 100 d2 50" into pairs. */
export function inPairs(words: readonly string[], shape: string): [string, string][] {
  if (words.length === 0 || words.length % 2 !== 0) {
    throw new BuilderError('BAD_INPUT', `Give one or more pairs of ${shape}.`);
  }
  return words.flatMap((word, index): [string, string][] => (index % 2 === 0 ? [[word, words[index + 1]]] : []));
}

export function writeOutput(output: Output): string | undefined {
  const kept = writeOutputFile(output);
  noteChangedFiles();
  return kept;
}
