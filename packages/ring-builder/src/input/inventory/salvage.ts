// Reads the rows that can still be trusted in an inventory with errors, so that a mistake in one row does not keep the dead
// disks of other rows from their repair.

import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../collections.js';
import { addressKey, diskKey, serialKey } from '../../model/device.js';
import { meansDead } from '../../model/states.js';
import { sidesOf } from './conflicts.js';
import type { ListedDevice } from './contradictions.js';
import { decodeDamagedText, isZip, LOST_CHARACTER } from './decode.js';
import { Doubts } from './doubts.js';
import type { Entry, EntryList } from './entries.js';
import { checkOpenOptions, type OpenOptions, readingFor, type Selection } from './open.js';
import { type InventoryDevice, type Reading, readDevices } from './read-devices.js';
import {
  type EntryOptions,
  loadEntries,
  type NamedEntryList,
  readPastStrayQuotes,
  type Source,
} from './read-entries.js';
import { stateFrom, stateOf } from './states.js';
import { diskOf } from './values.js';
import { matcherFor } from './where.js';

export interface Salvage {
  /** The devices of each selection. Untrusted rows are left out, so a disk that is missing here must not be drained. */
  devices: InventoryDevice[][];
  /** The disks that are marked as failed, whether or not a selection has them. */
  deadRows: Pick<InventoryDevice, 'host' | 'device'>[];
  /** The lines that mark a disk as failed, but are unreadable or contradicted. */
  doubtedDeaths: number[];
  unusedColumns: string[];
}

/** One reading of the file: all of it, or one side of its merge conflicts. */
interface ConflictSide {
  list: EntryList;
  /** For each selection, the devices that could be read. */
  listed: ListedDevice[][];
}

/**
 * `sources` has one inventory, or the sides of a conflict in the file that it is written in. A row says nothing about
 * its disk if it is unreadable, or if another row or side has that disk or its serial and does not say the same. Throws
 * only if the file cannot be read at all.
 */
export async function salvageInventory(
  sources: readonly Source[],
  options: OpenOptions,
  selections: readonly Selection[],
): Promise<Salvage> {
  const checked = checkOpenOptions(options);
  const lists = (await Promise.all(sources.map((source) => readSides(source, checked)))).flat();
  const doubts = new Doubts();
  const sides = lists.map((list) => readSide(list, selections, checked, doubts));
  for (const place of selections.keys()) {
    const ofSides = sides.map(({ listed }) => listed[place]);
    doubtUnlessAgreed(ofSides, addressKey, areAlike, doubts);
  }
  const deaths = sides.map(({ list }) => list.entries.filter(isDeath).map((entry) => ({ entry })));
  doubtUnlessAgreed(
    deaths,
    ({ entry }) => diskKey(diskOf(entry)),
    () => true,
    doubts,
  );

  const isSure = ({ entry }: { entry: Entry }): boolean => !doubts.has(entry);
  const once = (devices: ListedDevice[]): InventoryDevice[] =>
    Array.from(groupBy(devices, addressKey).values(), ([{ spec }]) => spec);
  const deadRows = deaths[0].filter(isSure).map(({ entry }) => diskOf(entry));
  const doubted = [
    ...deaths.flat().flatMap((death) => (isSure(death) ? [] : (death.entry.cells.get('state')?.line ?? []))),
    ...lists.flatMap(({ unsplit = [] }) => unsplit.flatMap(({ text, line }) => (mentionsDeath(text) ? line : []))),
  ];
  return {
    devices: sides[0].listed.map((devices) => once(devices.filter(isSure))),
    deadRows: Array.from(groupBy(deadRows, diskKey).values(), ([disk]) => disk),
    doubtedDeaths: [...new Set(doubted)].sort((left, right) => left - right),
    unusedColumns: lists[0].unusedTitles,
  };
}

async function readSides(source: Source, options: EntryOptions): Promise<NamedEntryList[]> {
  const bytes = typeof source === 'string' ? Buffer.from(source) : source;
  if (!(bytes instanceof Uint8Array) || isZip(bytes)) return [await loadEntries(source, options)];
  return sidesOf(decodeDamagedText(bytes)).map((text) => readPastStrayQuotes(text, options));
}

function readSide(
  list: EntryList,
  selections: readonly Selection[],
  options: EntryOptions,
  doubts: Doubts,
): ConflictSide {
  for (const { text } of list.unsplit ?? []) doubts.addText(text);
  for (const entry of list.entries) if (entry.isInDoubt || hasLostCharacters(entry)) doubts.add(entry);
  const listed = selections.map((selection) => {
    const entries = list.entries.filter(matcherFor(selection.where ?? {}, options.vocabulary, selection.port));
    const devices = readRows(entries, list, readingFor(selection, options), doubts);
    doubtSharedSerials(devices, diskKey, doubts);
    return devices;
  });
  // Two rings may each have a partition of one disk, under two names but never on two hosts.
  doubtSharedSerials(listed.flat(), ({ host }) => host, doubts);
  return { list, listed };
}

/** Weights are read together, but a mistake in another row's must not spoil a death that is readable by itself. */
function readRows(entries: readonly Entry[], list: EntryList, reading: Reading, doubts: Doubts): ListedDevice[] {
  const { listed, faulty } = readDevices(entries, list, reading, []);
  const readable = listed.filter(({ entry }) => !faulty.has(entry));
  for (const entry of faulty) {
    const alone = isDeath(entry) ? readDevices([entry], list, reading, []) : undefined;
    if (alone?.faulty.size === 0) readable.push(...alone.listed);
    else doubts.add(entry);
  }
  return readable;
}

function doubtSharedSerials(devices: ListedDevice[], placeOf: (device: ListedDevice) => string, doubts: Doubts): void {
  const withSerials = devices.filter(({ serial }) => serial);
  for (const twins of groupBy(withSerials, serialKey).values()) {
    if (twins.some((twin) => placeOf(twin) !== placeOf(twins[0]))) for (const { entry } of twins) doubts.add(entry);
  }
}

/** Marks the rows of each key as untrusted, unless every side of the conflict has one and all agree. */
function doubtUnlessAgreed<Row extends { entry: Entry }>(
  sides: readonly Row[][],
  keyOf: (row: Row) => string,
  agree: (left: Row, right: Row) => boolean,
  doubts: Doubts,
): void {
  const all = sides.flatMap((rows, side) => rows.map((row) => ({ row, side })));
  for (const twins of groupBy(all, ({ row }) => keyOf(row)).values()) {
    const isOnEverySide = new Set(twins.map(({ side }) => side)).size === sides.length;
    if (isOnEverySide && twins.slice(1).every(({ row }) => agree(twins[0].row, row))) continue;
    for (const { row } of twins) doubts.add(row.entry);
  }
}

/** Two rows of a dead disk agree if their serials do, as its other cells are not used. */
function areAlike(left: ListedDevice, right: ListedDevice): boolean {
  if (isDeath(left.entry) && isDeath(right.entry)) return serialKey(left) === serialKey(right);
  return isDeepStrictEqual(left.spec, right.spec);
}

const isDeath = ({ cells }: Entry): boolean => meansDead(stateOf(cells));

const mentionsDeath = (text: string): boolean => text.split(/\P{L}+/u).some((word) => meansDead(stateFrom(word)));

function hasLostCharacters({ cells }: Entry): boolean {
  return [...cells].some(([field, { text }]) => field !== 'meta' && text.includes(LOST_CHARACTER));
}
