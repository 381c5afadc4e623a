import type { Warning } from '../../../notices/errors.js';
import { warningsFrom } from '../../../notices/errors.js';
import { say } from '../../../text/wording.js';
import { listed, quoted } from '../../../text/words.js';
import { sheetChoice } from '../advice.js';
import { unreadable } from '../decode.js';
import type { TableRow } from '../tables/table.js';
import type { SheetEntry } from './shared-parts.js';

/** A sheet that names some of the needed columns. */
export interface SheetCandidate {
  name: string;
  header: TableRow;
  /** How many of the needed columns it lacks. */
  lacks: number;
  namesDevices: boolean;
  hasRows: boolean;
}

/** The sheets to look at: the one that the operator named, or else all that are not hidden. */
export function sheetsInQuestion(sheets: readonly SheetEntry[], wanted: string | undefined): SheetEntry[] {
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  if (wanted === undefined) return visible;
  const folded = (name: string): string => name.normalize().trim().toLowerCase();
  const sheet =
    sheets.find(({ name }) => name === wanted) ?? sheets.find(({ name }) => folded(name) === folded(wanted));
  if (!sheet) throw unreadable(`It has no sheet ${quoted(wanted)}. It has ${namesOf(visible)}.`);
  if (sheet.isHidden) throw unreadable(`The sheet ${quoted(sheet.name)} is hidden. To use it, unhide it.`);
  return [sheet];
}

/** A disk on a sheet that is passed over would be drained, so no sheet that may list some is passed over in silence. */
export function chooseSheet<Item extends SheetCandidate>(
  candidates: readonly Item[],
): [chosen: Item, warnings: Warning[]] {
  const filled = candidates.filter(({ hasRows }) => hasRows);
  const [best, ...others] = (filled.length > 0 ? filled : candidates).toSorted(
    (left, right) => left.lacks - right.lacks,
  );
  const rivals = others.filter(({ lacks, namesDevices }) => lacks === best.lacks || (lacks === 1 && namesDevices));
  if (rivals.length > 0) {
    throw unreadable(
      say`The sheets ${namesOf([best, ...rivals])} could each be the inventory. Choose one with ${sheetChoice('NAME')}, or put all their rows on one sheet.`,
    );
  }
  const ignored =
    others.length > 0 &&
    say`Only the sheet ${quoted(best.name)} is read, and not ${namesOf(others)}. If it lists every device, say so with ${sheetChoice(quoted(best.name))}.`;
  return [best, warningsFrom({ SHEETS_IGNORED: ignored })];
}

function namesOf(sheets: readonly { name: string }[]): string {
  return listed(
    sheets.map(({ name }) => quoted(name)),
    20,
  );
}
