// One disk: a folder for each partition, with a file for each key.
// Every call is synchronous, so two writes of one key never overlap.
import { createHash } from 'node:crypto';
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { isNewer } from './objects.js';

const TEMPORARY = '.tmp';

/** Whole or not at all, and on the disk when it returns. */
export function writeDurably(path, text) {
  const created = mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path + TEMPORARY, text, { flush: true });
  renameSync(path + TEMPORARY, path);
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    const handle = openSync(folder);
    fsyncSync(handle);
    closeSync(handle);
    if (!created || folder === dirname(created)) return;
  }
}

/** Any other failure must not pass for an empty answer. */
function unlessMissing(read) {
  try {
    return read();
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
  }
}

const readJson = (path) => unlessMissing(() => JSON.parse(readFileSync(path, 'utf8')));
const namesIn = (folder) => unlessMissing(() => readdirSync(folder)) ?? [];

export class Disk {
  #folder;

  constructor(folder) {
    this.#folder = folder;
  }

  /** The device ids whose data is here. A blank disk has none. */
  get ids() {
    return readJson(join(this.#folder, 'ids')) ?? [];
  }

  addId(id) {
    writeDurably(join(this.#folder, 'ids'), JSON.stringify([...this.ids, id]));
  }

  get(ring, key) {
    return readJson(this.#fileOf(ring, key)) ?? null;
  }

  /** The newest wins, so writes and fetches may arrive in any order, and more than once. */
  put(ring, object) {
    if (isNewer(object, this.get(ring, object.key)))
      writeDurably(this.#fileOf(ring, object.key), JSON.stringify(object));
  }

  partitions(ring) {
    return namesIn(this.#rootOf(ring)).map(Number);
  }

  objectsIn(ring, partition) {
    return objectsAt(this.#folderOf(ring, partition));
  }

  drop(ring, partition) {
    rmSync(this.#folderOf(ring, partition), { recursive: true });
  }

  /** A new part power renumbers the partitions. The old files go last, so after a crash this can start again. */
  refile(ring) {
    for (const old of this.#roots().filter((root) => root !== this.#rootOf(ring))) {
      for (const partition of namesIn(old))
        for (const object of objectsAt(join(old, partition))) this.put(ring, object);
      rmSync(old, { recursive: true });
    }
  }

  wipe() {
    for (const root of this.#roots()) rmSync(root, { recursive: true });
  }

  #fileOf(ring, key) {
    return join(this.#folderOf(ring, ring.partitionOf(key)), createHash('sha256').update(key).digest('hex'));
  }

  #folderOf(ring, partition) {
    return join(this.#rootOf(ring), String(Number(partition)));
  }

  #rootOf(ring) {
    return join(this.#folder, `power-${ring.partPower}`);
  }

  #roots() {
    return namesIn(this.#folder).flatMap((name) => (name.startsWith('power-') ? join(this.#folder, name) : []));
  }
}

function objectsAt(folder) {
  return namesIn(folder)
    .filter((name) => !name.endsWith(TEMPORARY))
    .map((name) => readJson(join(folder, name)));
}
