import { checkFields } from '../../model/device.js';
import { addedLevels, checkLabelName, checkLevels } from '../../model/levels.js';
import { joinsRings, meansDead } from '../../model/states.js';
import type { Warning } from '../../notices/errors.js';
import { findSharedSerials, type ListedDevice } from './contradictions.js';
import type { InventoryProblem } from './entries.js';
import { InventoryError } from './inventory-error.js';
import { checkOptions, type InventoryOptions } from './parse.js';
import { type InventoryDevice, type Reading, readDevices } from './read-devices.js';
import { type EntryOptions, loadEntries, type NamedEntryList, type Source } from './read-entries.js';
import { stateOf } from './states.js';
import { diskOf } from './values.js';
import { isSameTitle, isSelectField } from './vocabulary.js';
import { matcherFor, type Where } from './where.js';

export interface OpenOptions extends InventoryOptions {
  name: string;
  /** The levels that any of the rings adds, in any order. */
  levels?: readonly string[];
  /** The columns or keys that the rings select by. */
  selectKeys?: readonly string[];
}

export interface Selection {
  where?: Where;
  /** All of the ring's levels. Each selected device needs a label for the added ones. */
  levels: readonly string[];
  /** The port of devices that give none. */
  port?: number;
}

/** What strict `sync` needs in order to tell a harmless new column from a lost or mistyped one. */
export interface InventoryHeader {
  /** The fields and levels that have a column. Undefined for YAML and JSON, whose keys come and go with their values. */
  readonly fields?: readonly string[];
  /** The unused columns that may have been meant as a field or a level. */
  readonly suspects: readonly string[];
}

/** One inventory that several rings choose their devices from. */
export interface OpenInventory {
  readonly warnings: readonly Warning[];
  /** The sheet that was read, if it is a workbook. */
  readonly sheet: string | undefined;
  /** The fields, the levels, and the titles that the inventory has. */
  readonly columns: readonly string[];
  /** Only the selected devices are checked, so one disk may be listed once for each ring. */
  select(selection: Selection): InventoryDevice[];
  /** The lines of devices in service that no `select` has taken so far. */
  unselectedLines(): number[];
  /** The disks that are marked as failed, whatever their other cells say. */
  readonly deadRows: readonly Pick<InventoryDevice, 'host' | 'device'>[];
  /** The columns or keys that give no field, and that nothing selects by. */
  readonly unusedColumns: readonly string[];
  readonly header: InventoryHeader;
}

/** A `Tree` is an inventory that is written inside another YAML file. */
export async function openInventory(source: Source, options: OpenOptions): Promise<OpenInventory> {
  const checked = checkOpenOptions(options);
  const list = await loadEntries(source, checked);
  if (list.problems.length > 0) throw new InventoryError(list.name, list.problems);
  // These warnings come in every run, so a column of notes gets none. What is odd about the devices themselves is left to
  // the review of each ring, where an id can accept it.
  const warnings = list.warnings.filter(({ code }) =>
    code === 'COLUMNS_IGNORED' ? list.suspectTitles.length > 0 : code !== 'STATE_UNKNOWN',
  );
  const unselected = new Set(list.entries);
  let withSerials: ListedDevice[] = [];
  return {
    warnings,
    sheet: list.sheet,
    deadRows: list.entries.filter((entry) => meansDead(stateOf(entry.cells))).map(diskOf),
    unusedColumns: list.unusedTitles,
    header: {
      fields: list.columnFields?.filter((field) => !isSelectField(field)).sort(),
      suspects: list.suspectTitles,
    },
    unselectedLines: () => [
      ...new Set([...unselected].flatMap((entry) => (joinsRings(stateOf(entry.cells)) ? entry.line : []))),
    ],
    columns: columnsOf(list, checked, options),
    select(selection) {
      const reading = readingFor(selection, checked);
      const problems: InventoryProblem[] = [];
      const entries = list.entries.filter(matcherFor(selection.where ?? {}, checked.vocabulary, selection.port));
      for (const entry of entries) unselected.delete(entry);
      const found = readDevices(entries, list, reading, problems);
      // Two rings may each have a partition of one disk, under two names but never on two hosts.
      withSerials = withSerials.concat(found.listed.filter(({ serial }) => serial));
      findSharedSerials(withSerials, problems, ({ host }) => host);
      if (problems.length > 0) throw new InventoryError(list.name, problems);
      return found.devices;
    },
  };
}

export function checkOpenOptions(options: OpenOptions): EntryOptions {
  return checkOptions({ ...options, levels: [...new Set(addedLevels(options.levels ?? []))].map(checkLabelName) });
}

export function readingFor({ levels, port }: Selection, { decimalMark }: EntryOptions): Reading {
  return {
    levels: checkLevels(levels),
    decimalMark,
    port: checkFields({ port }).port,
    needsLabels: true,
    notesDoubts: true,
  };
}

function columnsOf({ titles }: NamedEntryList, { vocabulary }: EntryOptions, options: OpenOptions): string[] {
  const foundKeys = (options.selectKeys ?? []).filter((key) => titles.some((title) => isSameTitle(key, title)));
  return [...new Set([...vocabulary.fields, ...foundKeys, ...titles])];
}
