import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { unlessRefused } from '../notices/errors.js';
import { attempt, errorCodeOf, filesIn, onExit, uniqueSuffix, unlessMissing } from './files.js';

/** Servers usually run as another user than the builder, so a new ring is readable whatever the umask. */
export const PUBLIC_MODE = 0o644;

const MOST_LINKS = 40;

/** Where a write to `path` lands. Unlike `realpath`, this follows a symlink whose target is not there yet. */
export function followLinks(path: string): string {
  let target = path;
  for (let hop = 0; hop < MOST_LINKS && unlessMissing(() => fs.lstatSync(target))?.isSymbolicLink(); hop++) {
    target = resolve(fs.realpathSync(dirname(target)), fs.readlinkSync(target));
  }
  return target;
}

/** The next contents of a file, complete and synced under a temporary name beside it. */
export class StagedFile {
  readonly path: string;
  /** Removes the temporary file, if it is still there. */
  readonly discard: () => void;
  readonly #target: string;
  readonly #temporary: string;
  #isLeft = false;

  constructor(path: string) {
    this.path = path;
    this.#target = followLinks(path);
    this.#temporary = join(dirname(this.#target), `.${basename(this.#target)}.${uniqueSuffix()}.tmp`);
    this.discard = onExit(() => {
      if (!this.#isLeft) fs.unlinkSync(this.#temporary);
    });
  }

  /** Leaves the temporary file as a crash would, for the next command to install. */
  leaveStaged(): void {
    this.#isLeft = true;
  }

  /** A file that exists keeps its mode and owner. A new one gets `mode`, or the umask's. */
  write(bytes: Uint8Array, mode?: number): void {
    const old = unlessMissing(() => fs.statSync(this.#target));
    const wantedMode = old ? old.mode & 0o7777 : mode;
    const descriptor = fs.openSync(this.#temporary, 'wx', wantedMode);
    try {
      // Only root may give a file away, but anyone may choose among their own groups.
      if (old) for (const uid of [-1, old.uid]) attempt(() => fs.fchownSync(descriptor, uid, old.gid));
      if (wantedMode !== undefined) fs.fchmodSync(descriptor, wantedMode);
      fs.writeFileSync(descriptor, bytes);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  /** Takes the present contents of another file, as a hard link where that works, which needs no space. */
  keep(source: string): void {
    const from = followLinks(source);
    try {
      fs.linkSync(from, this.#temporary);
    } catch {
      this.write(fs.readFileSync(from), fs.statSync(from).mode & 0o7777);
    }
  }

  /** Renames the file into place, so that readers see either the old contents or the new ones. */
  install(): void {
    fs.renameSync(this.#temporary, this.#target);
  }

  /** Makes the installation outlast a power cut. */
  syncFolder(): void {
    if (process.platform === 'win32') return;
    const descriptor = fs.openSync(dirname(this.#target), 'r');
    try {
      fs.fsyncSync(descriptor);
    } catch (error) {
      // Some file systems cannot sync a folder.
      if (errorCodeOf(error) !== 'EINVAL') throw error;
    } finally {
      fs.closeSync(descriptor);
    }
  }
}

/** The name of the file that a temporary file was to become. */
export function ownerOfTemporary(name: string): string | undefined {
  return /^\.(.+)\.[a-z\d]{10}\.tmp$/.exec(name)?.[1];
}

/** A folder's temporary files: all of them, or only those for the file `name`. None, if the folder cannot be listed. */
export function temporaryFilesIn(folder: string, name?: string): string[] {
  const entries = unlessRefused(() => filesIn(folder)) ?? [];
  return entries.flatMap((entry) => {
    const owner = ownerOfTemporary(entry);
    return owner !== undefined && owner === (name ?? owner) ? join(folder, entry) : [];
  });
}

export function temporaryFilesOf(path: string): string[] {
  const target = followLinks(path);
  return temporaryFilesIn(dirname(target), basename(target));
}

/** Removes what killed processes left beside a file. */
export function sweepTemporaryFiles(path: string): void {
  for (const leftover of temporaryFilesOf(path)) attempt(() => fs.unlinkSync(leftover));
}
