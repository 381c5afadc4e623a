import { Unzip, UnzipInflate, zipSync } from 'fflate';
import { BuilderError } from '../../errors.js';

const MOST_UNPACKED_BYTES = 128 * 2 ** 20;
const MOST_PARTS = 1000;
/** Deflate gains about 1,000 to 1 at best, so one step cannot go far past the limit. */
const STEP_BYTES = 16 * 2 ** 10;
const MOST_CELLS = 20_000_000;
/** What an empty row costs in memory, in cells. */
const ROW_COST = 8;

/**
 * A workbook's XML, packed again without compression. A small file can unpack to gigabytes, or name a cell so far out
 * that filling the gap would. The reader sees only what was measured here.
 */
export function boundedCopyOf(bytes: Uint8Array): ArrayBuffer {
  const parts = unpack(bytes);
  let cells = 0;
  for (const part of parts.values()) cells += cellsSpannedBy(part.toString('latin1'));
  // Sheets that share one part would each be read anew.
  const links = parts.get('xl/_rels/workbook.xml.rels')?.toString() ?? '';
  const targets = Array.from(links.matchAll(/Target\s*=\s*["']([^"']*)/g), ([, path]) => path.split('/').at(-1));
  if (!(cells * (1 + targets.length - new Set(targets).size) <= MOST_CELLS)) {
    throw tooLarge('Its sheets reach too far down or to the right.');
  }
  return new Uint8Array(zipSync(Object.fromEntries(parts), { level: 0 })).buffer;
}

/** Counts what comes out, as the sizes that an archive declares may be false. */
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
      parts.set(file.name, Buffer.concat(chunks));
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

/** The reader fills a sheet out to a rectangle. An address that is not plain counts as endless. */
function cellsSpannedBy(xml: string): number {
  let [lastRow, filledRows, filledColumns, rowCount] = [0, 0, 0, 0];
  for (const [tag, name] of xml.matchAll(/<(?:[^\s<>:]+:)?(row|c)[\s/>][^<]*/g)) {
    if (name === 'row') rowCount++;
    for (const [, address] of tag.matchAll(/[\s:"']r\s*=\s*["']([^"']*)/g)) {
      const [, letters, digits] = /^([A-Z]{0,3})(\d{1,7})$/.exec(address) ?? [];
      if (digits === undefined) return Infinity;
      lastRow = Math.max(lastRow, Number(digits));
      // A cell that closes at once has only a style.
      if (name === 'row' || /^[^>]*\/>/.test(tag)) continue;
      const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
      filledRows = Math.max(lastRow, rowCount);
      filledColumns = Math.max(filledColumns, column);
    }
  }
  return Math.max(lastRow, rowCount) * ROW_COST + filledRows * filledColumns;
}

function tooLarge(cause: string): BuilderError {
  return new BuilderError('TOO_LARGE', `${cause} Save the sheet of devices alone, as .xlsx or CSV.`);
}
