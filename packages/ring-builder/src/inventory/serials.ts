import { groupBy } from '../collections.js';
import { type Warning, warningsFrom } from '../errors.js';
import { printable } from '../safe-text.js';
import { listed, quoted } from '../words.js';
import type { Entry } from './entries.js';
import { ERROR_VALUE } from './tables/table.js';
import { tidied } from './values.js';
import { simplified, type Vocabulary } from './vocabulary.js';

const LONGEST_SERIAL = 255;
/** What people and firmware write for want of a serial, as `simplified` spells it. */
const PLACEHOLDER =
  /^(0*|x+|na|nan|nil|none|null|unknown|missing|empty|pending|tb[acd]|todo|noserial|not(available|applicable|specified|set)|defaultstring|tobefilledbyoem)$/;
/** A spreadsheet takes a long run of digits for a number, and keeps only the first of them. */
const ROUNDED = /^\d([.,]\d+e\+?|e\+)\d+$/i;

/**
 * Gives each entry the serial in its cell. A ring can do without serials, so a column or a cell that cannot name a
 * disk is passed over with a warning.
 */
export function readSerials(entries: readonly Entry[], vocabulary: Vocabulary): Warning[] {
  if (!vocabulary.readsSerials) return [];
  const unusable: string[] = [];
  for (const entry of entries) {
    const cell = entry.cells.get('serial');
    if (!cell || PLACEHOLDER.test(simplified(cell.text))) continue;
    const text = tidied('serial', cell.text);
    if (ROUNDED.test(text) || ERROR_VALUE.test(text) || text.length > LONGEST_SERIAL || printable(text) !== text) {
      unusable.push(`${quoted(text)} on line ${cell.line}`);
    } else entry.serial = text;
  }
  const areOfHosts = !vocabulary.chosen.has('serial') && nameHosts(entries.filter(({ serial }) => serial));
  if (areOfHosts) for (const entry of entries) entry.serial = undefined;
  return warningsFrom({
    SERIAL_UNREADABLE:
      unusable.length > 0 &&
      `These serials are garbled, and are passed over: ${listed(unusable)}. In a spreadsheet, format the column as text, and enter them again.`,
    SERIALS_OF_HOSTS:
      areOfHosts &&
      "All of a host's disks have the same serial, so the serials are taken for the hosts' and are not used. Choose the disks' own with --field serial=COLUMN, or none with --field serial=.",
  });
}

/** An asset list may repeat a server's serial on the row of each of its disks. */
function nameHosts(entries: readonly Entry[]): boolean {
  const hosts = [...groupBy(entries, ({ cells }) => cells.get('host')?.text).values()];
  const differ = (disks: Entry[], textOf: (entry: Entry) => string | undefined): boolean =>
    disks.some((disk) => textOf(disk) !== textOf(disks[0]));
  return (
    hosts.every((disks) => !differ(disks, ({ serial }) => serial)) &&
    hosts.some((disks) => differ(disks, ({ cells }) => cells.get('device')?.text))
  );
}
