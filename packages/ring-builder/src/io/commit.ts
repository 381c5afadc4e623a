import fs from 'node:fs';
import { basename } from 'node:path';
import type { Builder } from '../builder/builder.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError } from '../notices/errors.js';
import { exportSwift } from '../swift/export.js';
import { encodeBuilder } from './builder-file.js';
import { asIoError, attempt, exists, letSignalsThrough, onExit } from './files.js';
import { historyFile, pruneHistory } from './history.js';
import { clearLeftovers } from './leftovers.js';
import type { Lock } from './lock.js';
import type { Paths } from './paths.js';
import { encodeRing } from './ring-file.js';
import { followLinks, PUBLIC_MODE, StagedFile } from './staged-file.js';
import {
  faultOfSwiftRing,
  inspectSwiftRing,
  isForeign,
  keptCopyPath,
  readSwiftRingBytes,
  warnOfSwiftRing,
} from './swift-ring.js';

export interface FileChange {
  /** The builder as it was read, or null if there was none to read. */
  readonly before: Builder | null;
  readonly after: Builder;
  /** Whether X.ring is missing, damaged or older than `before`. */
  readonly ringIsBehind: boolean;
  /** Writes a stale X.ring.gz again even if the change is only an edit. */
  readonly rewritesSwiftRing?: boolean;
  /** An X.ring.gz that the operator has declared older than an imported builder. */
  readonly overruledRing?: Uint8Array;
  /** The versions that the history folder has. */
  readonly versions: readonly number[];
}

export interface Committed {
  /** The builder and ring files that were written. */
  written: string[];
  warnings: Warning[];
}

/**
 * Writes a change. Every file is first staged in full, so a full disk changes nothing. Then they are renamed into
 * place: the builder, Swift's ring, our ring, the history. Each later one can be written again from the builder, so
 * a crash between two is repaired by the next command, and no version is ever written with two tables.
 */
export async function commit(paths: Paths, lock: Lock, change: FileChange): Promise<Committed> {
  const [outcome] = await commitTogether([{ paths, lock, change }]);
  if (outcome instanceof BuilderError) throw outcome;
  return outcome;
}

export interface LockedChange {
  paths: Paths;
  lock: Lock;
  change: FileChange;
}

/**
 * Stages all of the changes before it installs any. A change that fails does not stop the others, as they may be
 * repairs, so its error takes its place in the result. If nothing at all is written, the first error is thrown.
 */
export async function commitTogether(entries: readonly LockedChange[]): Promise<(Committed | BuilderError)[]> {
  const stagings = entries.map(({ paths, lock }) => new Staging(paths, lock));
  const failures = new Map<Staging, unknown>();
  const results = new Map<Staging, Committed>();
  const forEach = (step: (staging: Staging, change: FileChange) => void): void => {
    for (const [place, staging] of stagings.entries()) {
      try {
        if (!failures.has(staging)) step(staging, entries[place].change);
      } catch (error) {
        failures.set(staging, error);
        // On a full disk, this leaves room for the others.
        staging.discard();
      }
    }
  };
  try {
    forEach((staging, change) => staging.stage(change));
    // The last moment for Ctrl-C: from here on there is no stopping halfway.
    await letSignalsThrough();
    for (const { lock } of entries) lock.confirm();
    forEach((staging, change) => results.set(staging, staging.install(change)));
  } finally {
    for (const staging of stagings) staging.discard();
  }
  const isAnyWritten = [...results.values()].some(({ written }) => written.length > 0);
  return stagings.map((staging) => {
    const outcome = isAnyWritten
      ? 'The other rings are written, and the next run tries this one again.'
      : staging.outcomeOfFailure;
    const result = results.get(staging);
    if (result) return result;
    const failure = asIoError(failures.get(staging), `write ${staging.pathInHand}`, outcome);
    if (isAnyWritten && failure instanceof BuilderError) return failure;
    throw failure;
  });
}

class Staging {
  pathInHand: string;
  outcomeOfFailure = 'No file was changed.';
  readonly #paths: Paths;
  readonly #lock: Lock;
  readonly #cleanUps: (() => void)[] = [];
  #builder: StagedFile | undefined;
  /** The outgoing builder, to put back if the ring cannot follow. */
  #undo: StagedFile | undefined;
  /** The bytes of X.ring.gz, if it is to be replaced and this builder did not write it. */
  #foreignRing: Uint8Array | undefined;
  #copyOfForeignRing: StagedFile | undefined;
  readonly #rings: StagedFile[] = [];
  readonly #history: StagedFile[] = [];
  /** The outgoing builder for the history. Unlike the other files, it cannot be made again. */
  #previous: StagedFile | undefined;
  readonly #warnings: Warning[] = [];

  constructor(paths: Paths, lock: Lock) {
    this.#paths = paths;
    this.#lock = lock;
    this.pathInHand = paths.builder;
  }

  stage(change: FileChange): void {
    const paths = this.#paths;
    const { before, after } = change;
    clearLeftovers(paths, before);
    if (after !== before) {
      this.#builder = this.#staged(paths.builder, (file) => file.write(encodeBuilder(after)));
      if (exists(paths.builder)) this.#undo = this.#staged(paths.builder, (file) => file.keep(paths.builder));
    }
    const { ring, swiftFormat } = after;
    if (!ring) return;
    const ringIsDue = change.ringIsBehind || ring !== before?.ring;
    if (swiftFormat !== null && this.#isSwiftRingDue(change)) {
      const bytes = exportSwift(ring, { format: swiftFormat, fileName: basename(paths.swiftRing) });
      this.#rings.push(this.#staged(paths.swiftRing, (file) => file.write(bytes, PUBLIC_MODE)));
    }
    if (ringIsDue) this.#rings.push(this.#staged(paths.ring, (file) => file.write(encodeRing(ring), PUBLIC_MODE)));
    this.#stageHistory(change);
  }

  #isSwiftRingDue({ before, after, ringIsBehind, rewritesSwiftRing, overruledRing }: FileChange): boolean {
    const paths = this.#paths;
    if (overruledRing) {
      this.#foreignRing = overruledRing;
      this.#warnings.push(...warnOfSwiftRing(paths, "differs from the builder's ring"));
      return false;
    }
    const bytes = readSwiftRingBytes(paths);
    const isChanged = after.ring !== before?.ring || after.swiftFormat !== before.swiftFormat;
    // An import leaves Swift's file as it is, which may be the very source. So does an edit, which makes no version.
    const action = after.log.at(-1)?.action;
    const isEdit = !isChanged && after !== before && !ringIsBehind && !rewritesSwiftRing;
    if (bytes && (isEdit || (!before && action === 'import'))) {
      this.#warnings.push(...inspectSwiftRing(paths, after, bytes));
      return false;
    }
    const fault = faultOfSwiftRing(paths, before ?? after, bytes);
    if (fault && !isChanged)
      this.#warnings.push({
        code: 'RING_MENDED',
        message: `${paths.swiftRing} ${fault}, and has been written again. Roll it out.`,
      });
    const isDue = isChanged || fault !== undefined;
    if (isDue && bytes && isForeign(paths, before ?? after, bytes, fault)) this.#foreignRing = bytes;
    return isDue;
  }

  #stageHistory({ before, after, versions }: FileChange): void {
    const paths = this.#paths;
    this.pathInHand = paths.history;
    if (!exists(paths.history)) {
      fs.mkdirSync(paths.history);
      // Removes the folder only if it is still empty.
      this.#cleanUps.push(onExit(() => fs.rmdirSync(paths.history)));
    }
    if (before?.ring && before.ring !== after.ring) {
      this.#previous = this.#staged(historyFile(paths, before.ring.version, 'builder'), (file) =>
        file.keep(paths.builder),
      );
      this.#history.push(this.#previous);
    }
    // The history is as private as the ring.
    const mode = exists(paths.ring) ? fs.statSync(paths.ring).mode & 0o777 : PUBLIC_MODE;
    const foreign = this.#foreignRing;
    if (foreign) {
      const copy = keptCopyPath(paths, foreign);
      this.#copyOfForeignRing = this.#staged(copy, (file) => file.write(foreign, mode));
      this.#warnings.push({
        code: 'SWIFT_RING_KEPT',
        message: `A copy of the earlier ${paths.swiftRing} is kept as ${copy}.`,
      });
    }
    for (const ring of new Set([before?.ring, after.ring])) {
      if (!ring || (ring === before?.ring && versions.includes(ring.version))) continue;
      this.#history.push(
        this.#staged(historyFile(paths, ring.version, 'ring'), (file) => file.write(encodeRing(ring), mode)),
      );
    }
  }

  #staged(path: string, fill: (file: StagedFile) => void): StagedFile {
    this.pathInHand = path;
    const file = new StagedFile(path);
    this.#cleanUps.push(file.discard);
    fill(file);
    this.#lock.keepAlive();
    return file;
  }

  install({ after }: FileChange): Committed {
    const [firstRing, ...otherRings] = this.#rings;
    this.#copyOfForeignRing?.install();
    this.#copyOfForeignRing?.syncFolder();
    this.pathInHand = this.#paths.builder;
    this.#builder?.install();
    try {
      this.#builder?.syncFolder();
      if (firstRing) this.pathInHand = firstRing.path;
      firstRing?.install();
    } catch (error) {
      this.#takeBack();
      throw error;
    }
    // Nodes may have the new version by now, so nothing is undone, and a failure becomes a warning.
    const written = [this.#builder, firstRing].flatMap((file) => file?.path ?? []);
    try {
      firstRing?.syncFolder();
      for (const file of [...otherRings, ...this.#history]) {
        this.pathInHand = file.path;
        file.install();
        file.syncFolder();
        if (otherRings.includes(file)) written.push(file.path);
      }
      if (after.ring) pruneHistory(this.#paths, after);
      return { written, warnings: this.#warnings };
    } catch (error) {
      this.#previous?.leaveStaged();
      const { message } = asIoError(
        error,
        `finish writing ${this.pathInHand}`,
        'The change stands, and the next command completes it.',
      ) as Error;
      return { written, warnings: [{ code: 'WRITE_UNFINISHED', message }, ...this.#warnings] };
    }
  }

  #takeBack(): void {
    if (!this.#builder) return;
    try {
      if (this.#undo) this.#undo.install();
      else fs.unlinkSync(followLinks(this.#paths.builder));
      attempt(() => this.#builder?.syncFolder());
    } catch {
      this.#previous?.leaveStaged();
      this.outcomeOfFailure = 'The builder has the change, and the next command writes its ring.';
    }
  }

  discard(): void {
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) cleanUp();
  }
}
