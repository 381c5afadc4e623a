// A cluster file with faults in its inventory or its settings still names dead disks, and those must not wait.

import { isDeepStrictEqual } from 'node:util';
import { sidesOf } from '../input/inventory/conflicts.js';
import { decodeDamagedText } from '../input/inventory/decode.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import { InventoryError, MOST_LISTED_PROBLEMS } from '../input/inventory/inventory-error.js';
import { MAX_INVENTORY_BYTES } from '../input/inventory/limits.js';
import { salvageInventory } from '../input/inventory/salvage.js';
import { readBounded } from '../io/files.js';
import { BASE_LEVELS } from '../model/levels.js';
import { BuilderError } from '../notices/errors.js';
import type { Cluster, ClusterKeys } from './parse.js';
import {
  clusterFrom,
  inventoryOf,
  parseClusterFile,
  RING_NAME,
  readClusterKeys,
  selectionOf,
  wantedRing,
} from './parse.js';

/** A larger file with a thousand errors is of another kind, and reading it again would only take time and memory. */
const LARGEST_ALL_WRONG = 4 * 2 ** 20;

/** As `readClusterFile`, but most of what that throws is given as the cluster's `fault`. */
export async function readClusterOrSalvage(path: string): Promise<Cluster> {
  const bytes = readBounded(path, MAX_INVENTORY_BYTES);
  try {
    return await parseClusterFile(bytes, path);
  } catch (error) {
    if (!(error instanceof BuilderError) || [error, error.cause].some(isOverLimit)) throw error;
    const isAllWrong = error instanceof InventoryError && error.problems.length >= MOST_LISTED_PROBLEMS;
    const salvaged = await salvage(bytes, path, isAllWrong ? LARGEST_ALL_WRONG : Infinity).catch((again) => {
      if (!(again instanceof BuilderError)) throw again;
    });
    if (!salvaged) throw error;
    return { ...salvaged, fault: error };
  }
}

const isOverLimit = (error: unknown): boolean => error instanceof BuilderError && error.code === 'TOO_LARGE';

async function salvage(bytes: Uint8Array, path: string, mostBytes: number): Promise<Cluster | undefined> {
  if (bytes.length > mostBytes) return undefined;
  const sides = sidesOf(decodeDamagedText(bytes)).map((text) => readSide(text, path));
  const [keys] = sides;
  if (!keys || !sides.every((side) => side && isDeepStrictEqual(settingsOf(side), settingsOf(keys)))) return undefined;
  const { options, read, isInline } = inventoryOf(keys, path);
  const sources = isInline
    ? sides.flatMap((side) => side ?? []).map((side) => inventoryOf(side, path).read())
    : [read()];
  if (sources.some((source) => source instanceof Uint8Array && source.length > mostBytes)) return undefined;
  // A repair takes no label from a row, so a row need not have any.
  const selections = keys.rings.map((ring) => ({ ...selectionOf(ring), levels: BASE_LEVELS }));
  const found = await salvageInventory(sources, options, selections);
  const rings = keys.rings.map((ring, place) => wantedRing(ring, keys.top, found.devices[place], found));
  return { ...clusterFrom(keys, path, rings), doubtedDeaths: found.doubtedDeaths };
}

/** With a fault in one of these, the inventory might be misread, or a fork go unseen. */
const NEEDED_FOR_REPAIRS = ['fields', 'decimal', 'sheet', 'published'];

/** Nothing, if a fault leaves no ring that could safely be repaired. */
function readSide(text: string, path: string): ClusterKeys | undefined {
  const problems: InventoryProblem[] = [];
  const keys = readClusterKeys(text, path, problems, { forRepairs: true });
  const { inventory, keyAt } = keys;
  const inInventory = problems.filter(({ line }) => keyAt(line) === 'inventory');
  const rings = keys.rings.filter(({ name }) => RING_NAME.test(name));
  const isUnsafe = problems.some(({ line }) => NEEDED_FOR_REPAIRS.includes(keyAt(line) ?? ''));
  if (isUnsafe || rings.length === 0 || (inventory.kind === 'text' && inInventory.length > 0)) return undefined;
  return { ...keys, rings, inventory: { ...inventory, problems: inInventory } };
}

/** All that the file says beside an inventory that is written inside it. */
function settingsOf({ top, rings, inventory }: ClusterKeys): unknown {
  return {
    ...top,
    inventory: inventory.kind === 'text' && inventory.text,
    rings: rings.map(({ name, keys }) => ({ name, keys })),
  };
}
