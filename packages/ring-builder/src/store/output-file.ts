import fs from 'node:fs';
import { BuilderError } from '../errors.js';
import { asIoError, attempt, unlessMissing } from './files.js';
import { type FileKind, readKind } from './read.js';
import { StagedFile } from './staged-file.js';

/** Writes a report or an export whole or not at all. A slip of the hand must not put it over a builder or a ring. */
export function writeOutputFile(
  path: string,
  bytes: Uint8Array,
  { mode, mayReplace }: { mode?: number; mayReplace?: FileKind } = {},
): void {
  let file: StagedFile | undefined;
  try {
    const stats = unlessMissing(() => fs.statSync(path));
    if (stats && !stats.isFile()) {
      // Such as /dev/stdout, which a rename would replace.
      fs.writeFileSync(path, bytes);
      return;
    }
    const kind = readKind(path);
    if (kind && kind !== mayReplace) {
      throw new BuilderError(
        'FILE_EXISTS',
        `${path} is a ${kind.replace('swift-', 'Swift ')} file, and would be lost. Choose another name.`,
      );
    }
    file = new StagedFile(path);
    file.write(bytes, mode);
    file.install();
    attempt(() => file?.syncFolder());
  } catch (error) {
    throw asIoError(error, `write ${path}`);
  } finally {
    file?.discard();
  }
}
