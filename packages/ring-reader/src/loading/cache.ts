import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openEnvelopeInSteps } from '../envelope.js';
import { RingError } from '../errors.js';
import type { Ring } from '../ring.js';
import { RING_HEADER } from '../ring-file.js';
import { removeLeftovers, writeAtomically } from './atomic-write.js';
import { type Edition, parseEdition } from './edition.js';
import { FileSource } from './file-source.js';
import type { LoadOptions } from './options.js';
import { errorAbout, report } from './report.js';
import { inSlices } from './slices.js';

const MOST_WRITES = 5;

/** The last good ring, as a plain ring file that a node's processes may share. Its failures are reported, never thrown. */
export class Cache {
  readonly #path: string;
  readonly #options: LoadOptions;
  #savedDigest = '';
  #savedVersion = -1;
  /** The newest ring, for as long as it could not be written. */
  #unsaved: { edition: Edition; bytes: Uint8Array } | undefined;

  constructor(path: string | URL, options: LoadOptions) {
    this.#path = resolve(path instanceof URL ? fileURLToPath(path) : path);
    this.#options = options;
  }

  async load(): Promise<Edition | undefined> {
    try {
      const edition = await parseEdition(await new FileSource(this.#path).read(), this.#options);
      this.#savedDigest = edition.digest;
      this.#savedVersion = edition.ring.version;
      await removeLeftovers(this.#path);
      return edition;
    } catch (error) {
      const absent = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
      if (!absent) report(errorAbout(this.#path, error), this.#options);
      return undefined;
    }
  }

  /** After a failure, a later call with the same ring tries again, quietly. */
  async save(edition: Edition, bytes: Uint8Array): Promise<void> {
    const { ring, digest } = edition;
    if (digest === this.#savedDigest) return;
    try {
      await this.#write(ring, bytes);
      this.#savedDigest = digest;
      this.#savedVersion = ring.version;
      this.#unsaved = undefined;
    } catch (cause) {
      const message = `${this.#path}: Version ${ring.version} could not be cached: ${(cause as Error).message}`;
      if (digest !== this.#unsaved?.edition.digest)
        report(new RingError('CACHE_UNWRITABLE', message, { cause }), this.#options);
      this.#unsaved = { edition, bytes };
    }
    await removeLeftovers(this.#path);
  }

  async retryFailedSave(): Promise<void> {
    if (this.#unsaved) await this.save(this.#unsaved.edition, this.#unsaved.bytes);
  }

  /** Whether a restart would find this version, or a later one. */
  covers({ version }: Ring): boolean {
    return this.#savedVersion >= version;
  }

  async #write(ring: Ring, bytes: Uint8Array): Promise<void> {
    for (let writes = 1; !(await this.#holdsAtLeast(ring, bytes)); writes++) {
      try {
        return await writeAtomically(this.#path, bytes);
      } catch (error) {
        // Another process may have deleted our temporary file, taking it for one that a crash left.
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || writes === MOST_WRITES) throw error;
      }
    }
  }

  /** Whether another process has already put this ring there, or a newer one. */
  async #holdsAtLeast({ id, version }: Ring, bytes: Uint8Array): Promise<boolean> {
    try {
      const held = await new FileSource(this.#path).read();
      if (Buffer.compare(held, bytes) === 0) return true;
      const fields = await inSlices(openEnvelopeInSteps(held, RING_HEADER));
      return fields.text('id') === id && fields.integer('version', 0) > version;
    } catch {
      return false;
    }
  }
}
