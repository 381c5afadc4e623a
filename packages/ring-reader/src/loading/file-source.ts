import type { Stats } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { checkFileSize } from '../envelope.js';
import { MAX_FILE_BYTES } from '../limits.js';
import type { WatchOptions } from './options.js';
import { type Source, TIMESTAMP_GRAIN_MS } from './source.js';

const DEFAULT_INTERVAL_MS = 250;

/** A ring file. It is polled, because change events miss swapped symlinks and network file systems. */
export class FileSource implements Source {
  readonly name: string;
  stamp = '';
  readonly #path: string | URL;
  readonly #options: WatchOptions;
  /** The file's stamp at the last read. Empty if the file was so new that another write could leave its times unchanged. */
  #settledStamp = '';

  constructor(path: string | URL, options: WatchOptions = {}) {
    this.name = String(path);
    this.#path = path;
    this.#options = options;
  }

  async read(): Promise<Uint8Array> {
    const stats = await this.#look();
    // A pipe or a device might never end.
    if (!stats.isFile()) throw new Error('it is not a regular file');
    checkFileSize(stats.size, Math.min(this.#options.maxBytes ?? MAX_FILE_BYTES, MAX_FILE_BYTES));
    const settled = Math.abs(Date.now() - stats.ctimeMs) > TIMESTAMP_GRAIN_MS;
    const bytes = await readFile(this.#path);
    this.#settledStamp = settled ? this.stamp : '';
    return bytes;
  }

  async readIfChanged(): Promise<Uint8Array | undefined> {
    await this.#look();
    return this.stamp === this.#settledStamp ? undefined : this.read();
  }

  delayMs(): number {
    return this.#options.intervalMs ?? DEFAULT_INTERVAL_MS;
  }

  async #look(): Promise<Stats> {
    this.stamp = '';
    const stats = await stat(this.#path);
    this.stamp = [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
    return stats;
  }
}
