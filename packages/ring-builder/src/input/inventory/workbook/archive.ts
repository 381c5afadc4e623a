import { Unzip, UnzipInflate } from 'fflate';
import { Parser } from 'saxen';
import { BuilderError } from '../../../notices/errors.js';
import { checkCount, countMatches, LIMITS } from '../limits.js';

const MOST_UNPACKED_BYTES = 128 * 2 ** 20;
const MOST_PARTS = 1000;
/** Deflate gains about 1,000 to 1 at best, so one step cannot go far past the limit. */
const STEP_BYTES = 16 * 2 ** 10;
/** Each XML element may become an object in memory. A filled cell takes two. */
const MOST_ELEMENTS = 3_000_000;
/** Counted before a part is parsed, which takes a hundred times as long. */
const [START_TAG, FILLED_CELL] = [/<[^/]/g, /<\/(?:\w{1,20}:)?c>/g];

export type Attributes = (name: string) => string | undefined;

/** Names come without their namespace's prefix, which each program chooses for itself. */
export interface XmlListener {
  open?(name: string, attribute: Attributes): void;
  /** `text` is what stood in the element after its last child. */
  close?(name: string, text: string): void;
}

/** The XML parts of a workbook. A small file can unpack to gigabytes, so all that comes out is counted. */
export class Archive {
  readonly #parts: Map<string, Buffer>;
  #elementCount = 0;
  #cellCount = 0;

  constructor(bytes: Uint8Array) {
    this.#parts = unpack(bytes);
  }

  /** Each part can be read once, so that sheets which share one cannot multiply the work. */
  read(path: string, { open, close }: XmlListener): void {
    const part = this.#parts.get(path.toLowerCase());
    if (!part) throw new RangeError(`The part ${path} is missing.`);
    this.#parts.delete(path.toLowerCase());
    const xml = new TextDecoder().decode(part);
    this.#elementCount += countMatches(xml, START_TAG, MOST_ELEMENTS);
    if (this.#elementCount > MOST_ELEMENTS) throw tooLarge('It has too many cells.');
    this.#cellCount += countMatches(xml, FILLED_CELL, LIMITS['filled cells']);
    checkCount(this.#cellCount, 'filled cells');
    const parser = new Parser();
    let text = '';
    parser.on('openTag', (name, attributes, decode) => {
      text = '';
      open?.(localName(name), (wanted) => {
        const all = attributes();
        for (const key in all) if (localName(key) === wanted) return decode(all[key]);
        return undefined;
      });
    });
    parser.on('text', (piece, decode) => {
      text += decode(piece);
    });
    parser.on('cdata', (piece) => {
      text += piece;
    });
    parser.on('closeTag', (name) => {
      close?.(localName(name), text);
      text = '';
    });
    parser.parse(xml);
  }

  has(path: string): boolean {
    return this.#parts.has(path.toLowerCase());
  }
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The sizes that an archive declares may be false. */
function unpack(bytes: Uint8Array): Map<string, Buffer> {
  const parts = new Map<string, Buffer>();
  let [total, started, finished] = [0, 0, 0];
  const archive = new Unzip((file) => {
    if (!/^xl\/.*\.(xml|rels)$/.test(file.name)) return;
    if (++started > MOST_PARTS) throw tooLarge('It has too many parts.');
    const chunks: Uint8Array[] = [];
    file.ondata = (error, chunk, isLast) => {
      if (error) throw error;
      total += chunk.length;
      if (total > MOST_UNPACKED_BYTES) throw tooLarge(`It unpacks to more than ${MOST_UNPACKED_BYTES / 2 ** 20} MiB.`);
      chunks.push(chunk);
      if (!isLast) return;
      parts.set(file.name.toLowerCase(), Buffer.concat(chunks));
      finished++;
    };
    file.start();
  });
  archive.register(UnzipInflate);
  for (let start = 0; start < bytes.length; start += STEP_BYTES) {
    archive.push(bytes.subarray(start, start + STEP_BYTES), start + STEP_BYTES >= bytes.length);
  }
  if (finished < started) throw new RangeError('The archive is cut off.');
  return parts;
}

export function tooLarge(cause: string): BuilderError {
  return new BuilderError('TOO_LARGE', `${cause} Save the sheet of devices alone, as .xlsx or CSV.`);
}
