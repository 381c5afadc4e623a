import { BuilderError, orRefusal } from '../../notices/errors.js';
import type { Wording } from '../../text/wording.js';
import { checkCount } from './limits.js';

/** An .xlsx workbook is a zip archive. */
export function isZip(bytes: Uint8Array): boolean {
  return Buffer.from(bytes.subarray(0, 4)).toString('hex') === '504b0304';
}

/** Text from a file as editors and spreadsheets save it. `guessed` is set if nothing marked its encoding. */
export function decodeText(bytes: Uint8Array): { text: string; guessed: boolean } {
  const head = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (isZip(bytes) || head === 'd0cf11e0') {
    throw unreadable('It is a spreadsheet or an archive, not text. Save it as CSV.');
  }
  if (head === 'fffe0000' || head === '0000feff') throw unreadable('It is in UTF-32. Save it as UTF-8.');
  checkCount(countLines(bytes), 'lines');
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  const marked = /^(feff|00)/.test(head) ? 'utf-16be' : /^(fffe|..00)/.test(head) ? 'utf-16le' : undefined;
  const strict = tryDecode(bytes, marked ?? 'utf-8');
  if (strict === undefined && (marked || head.startsWith('efbbbf'))) {
    throw unreadable(`It starts as ${(marked ?? 'utf-8').toUpperCase()} but is cut off or damaged.`);
  }
  if (strict === undefined) checkIsNotMixed(bytes);
  // Without `stream`, some releases of Node decode this as Latin-1.
  const text = strict ?? new TextDecoder('windows-1252').decode(bytes, { stream: true });
  if (text.includes('\0')) throw unreadable('It is not text.');
  // Joined files have a byte-order mark on later lines too, and DOS ended a file with Ctrl-Z.
  const lines = text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
  return { text: lines.endsWith('\x1a') ? lines.slice(0, -1) : lines, guessed: strict === undefined };
}

/** Lines may end in LF, CR or both. */
function countLines(bytes: Uint8Array): number {
  let [feeds, returns] = [0, 0];
  for (let index = 0; index < bytes.length; index++) {
    if (bytes[index] === 10) feeds++;
    else if (bytes[index] === 13) returns++;
  }
  return Math.max(feeds, returns);
}

export const LOST_CHARACTER = '\ufffd';

/** As `decodeText`, but a few bytes that are no text each become a `LOST_CHARACTER`. */
export function decodeDamagedText(bytes: Uint8Array): string {
  const whole = orRefusal(() => decodeText(bytes));
  if (!(whole instanceof BuilderError)) return whole.text;
  if (whole.code === 'TOO_LARGE') throw whole;
  return decodeText(Buffer.from(new TextDecoder().decode(bytes).replaceAll('\0', LOST_CHARACTER))).text;
}

/** UTF-8 with a few bytes of something else would be garbled by either reading. */
function checkIsNotMixed(bytes: Uint8Array): void {
  const text = new TextDecoder().decode(bytes);
  if (!/[^\p{ASCII}\ufffd]/u.test(text)) return;
  const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length;
  throw unreadable(`It is partly UTF-8, but line ${line} is not. Save all of it as UTF-8.`);
}

function tryDecode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

export function unreadable(cause: Wording): BuilderError {
  return new BuilderError('BAD_INVENTORY', cause);
}
