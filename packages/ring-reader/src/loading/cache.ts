import { randomUUID } from 'node:crypto';
import { mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openEnvelopeInSteps } from '../envelope.js';
import { RingError } from '../errors.js';
import type { Ring } from '../ring.js';
import { RING_HEADER } from '../ring-file.js';
import { type Edition, parseEdition } from './edition.js';
import { FileSource } from './file-source.js';
import type { LoadOptions } from './options.js';
import { errorAbout, report } from './report.js';
import { inSlices } from './slices.js';

/** The last good ring, as a plain ring file. Its failures are reported and never thrown. */
export class Cache {
  readonly #path: string;
  readonly #options: LoadOptions;
  #savedDigest = '';
  #unsavedDigest = '';

  constructor(path: string | URL, options: LoadOptions) {
    this.#path = resolve(path instanceof URL ? fileURLToPath(path) : path);
    this.#options = options;
  }

  async load(): Promise<Edition | undefined> {
    try {
      const edition = await parseEdition(await new FileSource(this.#path).read(), this.#options);
      this.#savedDigest = edition.digest;
      return edition;
    } catch (error) {
      const absent = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
      if (!absent) report(errorAbout(this.#path, error), this.#options);
      return undefined;
    }
  }

  /** After a failure, a later call with the same ring tries again, quietly. */
  async save({ ring, digest }: Edition, bytes: Uint8Array): Promise<void> {
    if (digest === this.#savedDigest) return;
    try {
      if (!(await this.#holdsNewerThan(ring))) await writeAtomically(this.#path, bytes);
      this.#savedDigest = digest;
    } catch (cause) {
      const message = `${this.#path}: Version ${ring.version} could not be cached: ${(cause as Error).message}`;
      if (digest !== this.#unsavedDigest) report(new RingError('CACHE_UNWRITABLE', message, { cause }), this.#options);
      this.#unsavedDigest = digest;
    }
  }

  /** Another process of this node may share the file, and be ahead of this one. */
  async #holdsNewerThan({ id, version }: Ring): Promise<boolean> {
    try {
      const fields = await inSlices(openEnvelopeInSteps(await new FileSource(this.#path).read(), RING_HEADER));
      return fields.text('id') === id && fields.integer('version', 0) > version;
    } catch {
      return false;
    }
  }
}

async function writeAtomically(path: string, bytes: Uint8Array): Promise<void> {
  const temporary = `${path}.${randomUUID()}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(temporary, bytes, { flag: 'wx', flush: true });
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
  // This makes the rename outlast a power cut, but not every system can sync a folder.
  await syncFolder(dirname(path)).catch(() => {});
}

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}
