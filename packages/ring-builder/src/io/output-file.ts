import fs from 'node:fs';
import { dirname } from 'node:path';
import { BuilderError } from '../notices/errors.js';
import { asIoError, attempt, errorCodeOf, exists, firstFreeName, statOf, unlessMissing } from './files.js';
import { readFileBytes, readKind } from './read.js';
import { StagedFile, sweepTemporaryFiles } from './staged-file.js';

export interface Output {
  path: string;
  bytes: Uint8Array;
  /** What a message calls this kind of file, such as "a page". */
  kind: string;
  /** The files that the command read. */
  inputs: readonly string[];
  /** What to do about a file that is in the way. `keep` replaces it, and keeps it under another name. */
  judge(old: Uint8Array): 'replace' | 'keep' | 'refuse';
  mode?: number;
}

/**
 * Writes a report or an export whole or not at all. A mistyped path must not put it over an input, or over a file of
 * another kind. Returns where the old file is kept, if it is.
 */
export function writeOutputFile(output: Output, triesLeft = 2): string | undefined {
  const { path, bytes, mode } = output;
  const staged: StagedFile[] = [];
  try {
    const stats = unlessMissing(() => fs.statSync(path));
    if (stats && !stats.isFile()) {
      // Such as /dev/stdout, which a rename would replace.
      fs.writeFileSync(path, bytes);
      return undefined;
    }
    const kept = stats && mustKeep(output, stats) ? firstFreeName((number) => `${path}.old-${number}`) : undefined;
    const stage = (name: string): StagedFile => staged[staged.push(new StagedFile(name)) - 1];
    if (kept) stage(kept).keep(path);
    stage(path).write(bytes, mode);
    for (const file of staged) file.install();
    attempt(() => staged[0].syncFolder());
    sweepTemporaryFiles(path);
    return kept;
  } catch (error) {
    // No lock guards these files, so another writer may have removed our temporary file as the leftover of a crash.
    if (errorCodeOf(error) === 'ENOENT' && triesLeft > 0) return writeOutputFile(output, triesLeft - 1);
    throw asIoError(error, `write ${path}`);
  } finally {
    for (const file of staged) file.discard();
  }
}

/** A file that is to be written once its contents are known. */
export type OutputPlace = Omit<Output, 'bytes'>;

/** Throws early what `writeOutputFile` would, as far as that can be known. */
export function checkOutputPath(output: OutputPlace): void {
  const stats = statOf(output.path);
  if (stats?.isFile()) mustKeep(output, stats);
  if (!exists(dirname(output.path)))
    throw new BuilderError('IO', `Cannot write ${output.path}: its folder does not exist.`);
}

function mustKeep({ path, kind, inputs, judge }: OutputPlace, { dev, ino, size }: fs.Stats): boolean {
  const refuse = (cause: string): BuilderError =>
    new BuilderError('FILE_EXISTS', `${path} ${cause}, and would be lost. Choose another name.`);
  const isSameFile = (input: string): boolean => {
    const other = statOf(input);
    return other?.dev === dev && other.ino === ino;
  };
  const verdict = size === 0 ? 'replace' : judge(readFileBytes(path));
  if (verdict === 'refuse') {
    const known = readKind(path);
    throw refuse(known ? `is a ${known.replace('swift-', 'Swift ')} file` : `is not ${kind}`);
  }
  if (inputs.some(isSameFile)) throw refuse('is one of the files that this command reads');
  return verdict === 'keep';
}
