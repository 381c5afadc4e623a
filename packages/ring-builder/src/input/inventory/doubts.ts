import { diskKey, serialKey } from '../../model/device.js';
import { hostKey } from '../../model/host.js';
import type { Entry } from './entries.js';
import { diskOf } from './values.js';

const WORD_BREAK = /[\s,;|"'`*/]+/;

/** The disks whose rows cannot be trusted because of an error in the inventory, by address and by serial. */
export class Doubts {
  readonly #disks = new Set<string>();
  readonly #serials = new Set<string>();
  /** For each word, the unsplit rows that contain it. */
  readonly #rowsWith = new Map<string, Set<string>[]>();

  add(entry: Entry): void {
    this.#disks.add(diskKey(diskOf(entry)));
    const serial = serialKey(entry);
    if (serial) this.#serials.add(serial);
  }

  /** A row that could not be split into cells may be about any disk whose serial, or host and name, it has. */
  addText(row: string): void {
    const spellings = (word: string): string[] => [word, hostKey(word), hostKey(word.replace(/:\d+$/, ''))];
    const words = new Set(row.split(WORD_BREAK).flatMap(spellings).map(upper));
    for (const word of words) {
      const rows = this.#rowsWith.get(word);
      if (rows) rows.push(words);
      else this.#rowsWith.set(word, [words]);
    }
  }

  has(entry: Entry): boolean {
    const disk = diskOf(entry);
    const serial = serialKey(entry);
    if (this.#disks.has(diskKey(disk))) return true;
    if (serial && (this.#serials.has(serial) || this.#rowsWith.has(serial))) return true;
    const name = upper(disk.device).split(WORD_BREAK);
    const ofHost = this.#rowsWith.get(upper(hostKey(disk.host))) ?? [];
    return ofHost.some((words) => name.every((word) => words.has(word)));
  }
}

const upper = (text: string): string => text.toUpperCase();
