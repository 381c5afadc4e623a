import { groupBy } from '../../collections.js';
import { serialKey } from '../../model/device.js';
import { hostKey } from '../../model/host.js';
import { type Warning, warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { say } from '../../text/wording.js';
import { listed, quoted } from '../../text/words.js';
import { fieldChoice } from './advice.js';
import type { Entry } from './entries.js';
import { ERROR_VALUE } from './tables/table.js';
import { diskOf, tidied } from './values.js';
import { simplified, type Vocabulary } from './vocabulary.js';

const LONGEST_SERIAL = 255;
/** What people and firmware write for want of a serial, as `simplified` spells it. */
const PLACEHOLDER =
  /^(0*|x+|na|nan|nil|none|null|unknown|missing|empty|pending|tb[acd]|todo|noserial|not(available|applicable|specified|set)|defaultstring|tobefilledbyoem)$/;
/** A spreadsheet takes a long run of digits for a number, and keeps only the first of them. */
const ROUNDED = /^\d([.,]\d+e\+?|e\+)\d+$/i;

/**
 * Gives each entry the serial in its cell. A ring can do without serials, so a column or a cell that cannot name a
 * disk is ignored with a warning.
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
  const hosts = vocabulary.chosen.has('serial') ? [] : findHostsWithOneSerial(entries.filter(({ serial }) => serial));
  for (const entry of hosts.flat()) entry.serial = undefined;
  const names = hosts.filter(hasSeveralDisks).map(([entry]) => printable(diskOf(entry).host));
  return warningsFrom({
    SERIAL_UNREADABLE:
      unusable.length > 0 &&
      `These serials are garbled, so their disks count as having none: ${listed(unusable)}. In a spreadsheet, format the column as text, and enter them again.`,
    SERIALS_OF_HOSTS:
      names.length > 0 &&
      say`All disks of ${names.length > 1 ? 'each of ' : ''}${listed(names, 3)} have the same serial, which is taken for that of the host or its controller, and is not used. Choose the disks' own with ${fieldChoice('serial', 'COLUMN')}, or none with ${fieldChoice('serial', '')}.`,
  });
}

/**
 * An asset list may repeat a server's serial on the row of each of its disks, and RAID volumes have their controller's.
 * Returns the rows of such hosts. A host with one disk is among them only if no host has a serial for each disk.
 */
function findHostsWithOneSerial(entries: readonly Entry[]): Entry[][] {
  const hosts = [...groupBy(entries, (entry) => hostKey(diskOf(entry).host)).values()];
  const alike = hosts.filter((disks) => disks.every((disk) => serialKey(disk) === serialKey(disks[0])));
  const sharing = alike.filter(hasSeveralDisks);
  return sharing.length > 0 && alike.length === hosts.length ? alike : sharing;
}

function hasSeveralDisks(rows: readonly Entry[]): boolean {
  return rows.some((row) => diskOf(row).device !== diskOf(rows[0]).device);
}
