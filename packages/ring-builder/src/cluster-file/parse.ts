import { dirname, isAbsolute, join } from 'node:path';
import { maxFillOf } from '../analysis/fill/fill-report.js';
import type { CreateOptions, FileKeys } from '../builder/builder.js';
import { createBuilder } from '../builder/builder.js';
import { groupBy } from '../collections.js';
import { decodeText } from '../input/inventory/decode.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import { formatByName } from '../input/inventory/format-inventory.js';
import { InventoryError, MOST_LISTED_PROBLEMS, onLine } from '../input/inventory/inventory-error.js';
import { checkCount, MAX_INVENTORY_BYTES } from '../input/inventory/limits.js';
import type { OpenInventory, OpenOptions, Selection } from '../input/inventory/open.js';
import { openInventory } from '../input/inventory/open.js';
import { checkOptions } from '../input/inventory/parse.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import type { Source } from '../input/inventory/read-entries.js';
import type { Pair, ParsedTree, Tree } from '../input/inventory/tree.js';
import { parseTree } from '../input/inventory/tree.js';
import { isSameTitle } from '../input/inventory/vocabulary.js';
import type { DecimalMark } from '../input/inventory/weights.js';
import { readBounded } from '../io/files.js';
import { BASE_LEVELS } from '../model/levels.js';
import { checkRule } from '../model/rules.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, decoding, warningsFrom } from '../notices/errors.js';
import { inWords, worded, wordingOf } from '../text/wording.js';
import { listed, nearestWord, percent, quoted } from '../text/words.js';
import type { Readers, RingKeys } from './keys.js';
import { isOurs, mapOf, pairsOf, part, RING, readKeys, ruleLines, text, texts, word, yesOrNo } from './keys.js';

/** One ring as a cluster file wants it. */
export interface WantedRing {
  name: string;
  /** Only those that the file gives. */
  options: CreateOptions;
  tolerance: number;
  maxFill: number | undefined;
  /** How far above the mean fill a disk may be, if its disks are to be kept even. */
  evenFill: number | undefined;
  devices: InventoryDevice[];
  /** Set if a device has no port, in the inventory or in the ring's keys. */
  lacksPorts: boolean;
  failed: OpenInventory['failed'];
  unusedColumns: OpenInventory['unusedColumns'];
  fileKeys: FileKeys;
}

export interface Cluster {
  rings: WantedRing[];
  /** Undefined if the file does not say. */
  strict: boolean | undefined;
  /** The ids of the changes and warnings that it consents to. */
  accept: string[];
  /** The folder or URL that nodes load from. */
  published: string | undefined;
  /** The file that says how full the disks are. It may be missing. */
  usage: string | undefined;
  /** The file or folder in which the disks say what has arrived. It may be missing. */
  reports: string | undefined;
  /** The files that were read. */
  inputs: string[];
  /** The sheet that was read, if the inventory is a workbook. */
  sheet: string | undefined;
  /** Why a run may only repair. If the fault is in the files, the rings have just the rows that are beyond doubt. */
  fault?: BuilderError;
  /** The inventory's lines that mark a disk as failed, but are unreadable or contradicted. */
  doubtedDeaths: number[];
  warnings: Warning[];
}

interface TopKeys {
  $schema: string;
  strict: boolean;
  accept: string[];
  published: string;
  usage: string;
  reports: string;
  maxFill: number;
  inventory: Tree;
  fields: Record<string, string>;
  decimal: DecimalMark;
  sheet: string;
  defaults: RingKeys;
  rings: RingEntry[];
}

interface RingEntry {
  name: string;
  line: number;
  keys: RingKeys;
  /** A key that was refused must not also be reported as missing. */
  isWhole: boolean;
}

/** What a cluster file says, before its inventory is read. */
export interface ClusterKeys {
  top: Partial<TopKeys>;
  /** With the defaults filled in. */
  rings: RingEntry[];
  /** A file's name, or the inventory itself. */
  inventory: ParsedTree;
  /** The key at the top that a line belongs to, or the one that was probably meant. */
  keyAt(line: number): string | undefined;
}

/** It becomes part of a file's name, and a word in an inventory. */
export const RING_NAME = /^[A-Za-z\d][\w.-]{0,99}$/;

const TOP: Readers<TopKeys> = {
  $schema: text,
  strict: yesOrNo,
  accept: texts,
  published: text,
  usage: text,
  reports: text,
  maxFill: part,
  inventory: (tree) => tree,
  fields: mapOf((tree) => (tree.kind === 'text' ? tree.text : '')),
  decimal: word((mark) => checkOptions({ decimalMark: mark as DecimalMark }).decimalMark ?? '.'),
  sheet: text,
  defaults: (tree, name, problems) => readKeys(RING, pairsOf(tree, name), problems),
  rings: (tree, name, problems) =>
    pairsOf(tree, name)
      .filter(isOurs)
      .map(({ key, line, value }, place, pairs) => {
        const problemCount = problems.length;
        if (!RING_NAME.test(key))
          problems.push({
            line,
            message: `a ring's name has only letters, digits, "-", "_" and ".", not ${quoted(key)}.`,
          });
        const twin = pairs.slice(0, place).find((other) => other.key.toLowerCase() === key.toLowerCase());
        if (twin)
          problems.push({ line, message: `${quoted(key)} differs only in case from the ring on line ${twin.line}.` });
        const keys = readKeys(
          RING,
          onLine(line, problems, () => pairsOf(value, `ring ${quoted(key)}`)) ?? [],
          problems,
        );
        return { name: key, line, keys, isWhole: problems.length === problemCount };
      }),
};

export function readClusterFile(path: string): Promise<Cluster> {
  return parseClusterFile(readBounded(path, MAX_INVENTORY_BYTES), path);
}

/** Throws an `InventoryError` that lists every mistake, with its line. */
export async function parseClusterFile(bytes: Uint8Array, path: string): Promise<Cluster> {
  const problems: InventoryProblem[] = [];
  const keys = readClusterKeys(decoding(path, () => decodeText(bytes)).text, path, problems);
  const { options, read, isInline } = inventoryOf(keys, path);
  const wanted: WantedRing[] = [];
  const elsewhere: InventoryProblem[] = [];
  /** The inventory's mistakes are listed beside the file's own. */
  const noting = (error: unknown): undefined => {
    if (error instanceof InventoryError)
      for (const problem of error.problems) (isInline ? problems : elsewhere).push(problem);
    else if (error instanceof BuilderError) problems.push({ line: keys.inventory.line, ...worded(wordingOf(error)) });
    else throw error;
  };
  const open = async (): Promise<OpenInventory> => openInventory(read(), options);
  let cause: unknown;
  const opened = await open().catch((error) => {
    cause = error;
    return noting(error);
  });
  for (const ring of keys.rings) {
    if (problems.length + elsewhere.length >= MOST_LISTED_PROBLEMS) break;
    try {
      if (opened && ring.isWhole) wanted.push(wantedRing(ring, keys.top, selectFor(ring, opened, problems), opened));
    } catch (error) {
      noting(error);
    }
  }
  if (problems.length + elsewhere.length > 0 || !opened) {
    throw Object.assign(mistakesIn(path, problems, options.name, elsewhere), { cause });
  }
  const lines = opened.unselectedLines();
  const unselected = warningsFrom({
    NOT_SELECTED:
      lines.length > 0 &&
      `No ring selects the disks on ${lines.length > 1 ? 'lines' : 'line'} ${listed(lines.map(String))} of ${options.name}. A ring that has one drains it.`,
  });
  const cluster = clusterFrom(keys, path, wanted);
  return { ...cluster, sheet: opened.sheet, warnings: [...opened.warnings, ...unselected, ...cluster.warnings] };
}

function topPairsOf(text: string, path: string, problems: InventoryProblem[]): Pair[] {
  const tree = decoding(path, () => parseWithinLimits(text, problems));
  const pairs = tree && onLine(tree.line, problems, () => pairsOf(tree, 'a cluster file'));
  if (!pairs) throw new InventoryError(path, problems);
  return pairs;
}

/** Throws only if there is no inventory to go on with. */
export function readClusterKeys(
  text: string,
  path: string,
  problems: InventoryProblem[],
  { forRepairs = false } = {},
): ClusterKeys {
  const written = topPairsOf(text, path, problems);
  const pairs = forRepairs ? respelled(written) : written;
  const top = readKeys(TOP, pairs, problems);
  const { inventory, defaults, rings: given = [] } = top;
  if (!inventory)
    problems.push({ line: 1, message: 'there is no "inventory". Give the name of one, or write its tree there.' });
  if (given.length === 0)
    problems.push({ line: 1, message: 'there are no "rings". List each by its name, with its partPower.' });
  const rings = given.map((ring) => ({ ...ring, keys: { maxFill: top.maxFill, ...defaults, ...ring.keys } }));
  for (const ring of rings) checkTogether(ring, problems);
  if (!inventory) throw new InventoryError(path, problems);
  const keyAt = (line: number): string | undefined => meantKey(pairs.findLast((pair) => pair.line <= line)?.key ?? '');
  return { top, rings, inventory, keyAt };
}

function meantKey(key: string): string | undefined {
  return Object.hasOwn(TOP, key) ? key : nearestWord(key.toLowerCase(), Object.keys(TOP));
}

/** So that no repair waits for it, a mistyped key is taken for the one that was meant, if nothing else is. */
function respelled(pairs: readonly Pair[]): Pair[] {
  const byMeaning = groupBy(pairs.filter(isOurs), ({ key }) => meantKey(key) ?? key);
  return pairs.map((pair) => {
    const key = meantKey(pair.key);
    return key && byMeaning.get(key)?.length === 1 && isOurs(pair) ? { ...pair, key } : pair;
  });
}

/** Each use of an alias counts, as each is read. */
function parseWithinLimits(text: string, problems: InventoryProblem[]): Tree | undefined {
  const tree = parseTree(text, problems);
  let count = 0;
  const countParts = (part: Tree): void => {
    checkCount(++count, 'keys and items outside its inventory');
    if (part.kind === 'list') for (const item of part.items) countParts(item);
    if (part.kind === 'map') for (const { value } of part.pairs) countParts(value);
  };
  for (const { key, value } of tree?.kind === 'map' ? tree.pairs.filter(isOurs) : []) {
    if (key === 'rings' && value.kind === 'map') checkCount(value.pairs.length, 'rings');
    if (key !== 'inventory') countParts(value);
  }
  return tree;
}

/** How to read the inventory, which is another file or is written inside this one. */
export function inventoryOf(
  { top, rings, inventory }: ClusterKeys,
  path: string,
): { read(): Source; options: OpenOptions; isInline: boolean } {
  const file = inventory.kind === 'text' ? beside(path, inventory.text) : undefined;
  return {
    isInline: file === undefined,
    read: () => (file === undefined ? inventory : readBounded(file, MAX_INVENTORY_BYTES)),
    options: {
      name: file ?? path,
      format: file === undefined ? undefined : formatByName(file),
      decimalMark: top.decimal,
      fields: top.fields,
      sheet: top.sheet,
      levels: rings.flatMap(({ keys }) => keys.levels ?? []),
      selectKeys: rings.flatMap(({ keys }) => Object.keys(keys.select ?? {})),
    },
  };
}

export function clusterFrom(keys: ClusterKeys, path: string, rings: WantedRing[]): Cluster {
  const { strict, accept = [], published, usage, reports, defaults, rings: given = [] } = keys.top;
  return {
    rings,
    strict,
    accept,
    published: placeOf(path, published),
    usage: usage === undefined ? undefined : beside(path, usage),
    reports: reports === undefined ? undefined : beside(path, reports),
    inputs: [path, inventoryOf(keys, path).options.name],
    sheet: undefined,
    doubtedDeaths: [],
    warnings: warnOfLostWaits(defaults, given),
  };
}

/** Only the rings' names and where they go. A mistake elsewhere must not keep a repair from the nodes. */
export function readClusterOutline(path: string): { rings: { name: string }[]; published: string | undefined } {
  const bytes = readBounded(path, MAX_INVENTORY_BYTES);
  const pairs = respelled(topPairsOf(decoding(path, () => decodeText(bytes)).text, path, []));
  const { rings = [], published } = readKeys(TOP, pairs, []);
  return { rings: rings.filter(({ name }) => RING_NAME.test(name)), published: placeOf(path, published) };
}

function placeOf(clusterPath: string, place: string | undefined): string | undefined {
  return place === undefined || isRemote(place) ? place : beside(clusterPath, place);
}

export function isRemote(place: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(place);
}

/** A URL's password and query may change as tokens expire, and do not belong in a builder. */
function withoutSecrets(place: string): string {
  return isRemote(place) ? place.replace(/(?<=:\/\/)[^/]*@/, '').replace(/[?#].*/s, '') : place;
}

function beside(clusterPath: string, path: string): string {
  return isAbsolute(path) ? path : join(dirname(clusterPath), path);
}

/** A ring's key replaces the default's whole, which is easily overlooked in a budget. */
function warnOfLostWaits(defaults: RingKeys | undefined, rings: readonly RingEntry[]): Warning[] {
  const lacking = rings.filter(({ keys }) => keys.budget && keys.budget.roundHours === undefined);
  const hours = defaults?.budget?.roundHours;
  return warningsFrom({
    ROUND_HOURS_DROPPED:
      hours &&
      lacking.length > 0 &&
      `The budget of ${listed(lacking.map(({ name }) => name))} replaces the default's whole, so it lacks "roundHours: ${hours}", and every run makes a round. Give it roundHours, if only 0.`,
  });
}

function mistakesIn(
  path: string,
  problems: InventoryProblem[],
  source: string,
  elsewhere: InventoryProblem[],
): InventoryError {
  if (problems.length === 0) return new InventoryError(source, elsewhere);
  return new InventoryError(path, problems, elsewhere.length > 0 ? new InventoryError(source, elsewhere) : undefined);
}

function checkTogether({ name, line, keys, isWhole }: RingEntry, problems: InventoryProblem[]): void {
  const { partPower, rules = [], levels = BASE_LEVELS } = keys;
  if (!isWhole) return;
  if (partPower === undefined) problems.push({ line, message: `ring ${quoted(name)} has no partPower.` });
  const good = rules.filter((rule) => onLine(ruleLines.get(rule) ?? line, problems, () => checkRule(rule, levels)));
  // A builder that exists may supply the hash, so that is checked later.
  onLine(line, problems, () =>
    createBuilder({ ...keys, hash: keys.hash ?? 'md5', partPower: partPower ?? 0, rules: good }),
  );
}

export function selectionOf({ keys }: RingEntry): Selection {
  return { where: keys.select, levels: keys.levels ?? BASE_LEVELS, port: keys.port };
}

function selectFor(ring: RingEntry, inventory: OpenInventory, problems: InventoryProblem[]): InventoryDevice[] {
  const refuse = (message: string): [] => {
    problems.push({ line: ring.line, message: `ring ${quoted(ring.name)} ${message}` });
    return [];
  };
  const unknown = Object.keys(ring.keys.select ?? {}).find(
    (key) => !inventory.columns.some((column) => isSameTitle(key, column)),
  );
  if (unknown !== undefined) {
    const meant = nearestWord(unknown, inventory.columns);
    return refuse(
      `selects by ${quoted(unknown)}, which the inventory does not have.${meant ? ` Did you mean ${quoted(meant)}?` : ''}`,
    );
  }
  const selected = inventory.select(selectionOf(ring));
  return selected.length > 0 ? selected : refuse('selects no device.');
}

export function wantedRing(
  { name, keys }: RingEntry,
  { published, usage, reports }: Partial<TopKeys>,
  selected: readonly InventoryDevice[],
  inventory: Pick<OpenInventory, 'failed' | 'unusedColumns'>,
): WantedRing {
  const { partPower = 0, port, replicationPort, select: _, tolerance = 0, maxFill, evenFill, ...settings } = keys;
  const devices = selected.map((device) => ({
    ...device,
    ...(port !== undefined && {
      port,
      replicationPort:
        device.replicationPort === device.port && device.replicationPort !== undefined ? port : device.replicationPort,
    }),
    ...(replicationPort !== undefined && { replicationPort }),
  }));
  return {
    name,
    options: { partPower, ...settings },
    tolerance,
    maxFill,
    evenFill: evenFill ?? undefined,
    devices,
    failed: inventory.failed,
    unusedColumns: inventory.unusedColumns,
    fileKeys: {
      ...(published && { published: withoutSecrets(published) }),
      ...(reports && { reports }),
      ...(usage && { usage }),
      ...(usage && { maxFill: percent(maxFillOf({ maxFill }), 4) }),
      ...(evenFill && { evenFill: percent(evenFill, 4) }),
    },
    lacksPorts: devices.some((device) => device.port === undefined),
  };
}

/** Words an error for someone who keeps a cluster file. */
export function rethrowForFile(error: unknown): never {
  if (error instanceof BuilderError) error.message = inWords(wordingOf(error), { uses: 'file' });
  throw error;
}
