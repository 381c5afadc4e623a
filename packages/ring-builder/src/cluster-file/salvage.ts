// A cluster file with faults in its inventory or its settings still names dead disks, and those must not wait.

import { isDeepStrictEqual } from 'node:util';
import { sidesOf } from '../input/inventory/conflicts.js';
import { decodeDamagedText } from '../input/inventory/decode.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import { InventoryError, MOST_LISTED_PROBLEMS } from '../input/inventory/inventory-error.js';
import { salvageInventory } from '../input/inventory/salvage.js';
import { BASE_LEVELS } from '../model/levels.js';
import { BuilderError, unlessRefused } from '../notices/errors.js';
import type { Cluster } from './cluster.js';
import { faultOf } from './cluster.js';
import type { ReadFile } from './parse.js';
import { clusterFrom, inventorySourceOf, parseClusterFile } from './parse.js';
import type { ClusterKeys } from './top-keys.js';
import { RING_NAME, readClusterKeys } from './top-keys.js';
import { selectionOf, wantedRing } from './wanted-ring.js';

/** A larger file with a thousand errors is of another kind, and reading it again would only take time and memory. */
const LARGEST_ALL_WRONG = 4 * 2 ** 20;

/** Like `parseClusterFile`, but a mistake becomes the cluster's `fault`. It throws only if not even the rings are known. */
export async function parseOrSalvage(bytes: Uint8Array, path: string, readFile: ReadFile): Promise<Cluster> {
  try {
    return await parseClusterFile(bytes, path, readFile);
  } catch (error) {
    if (!(error instanceof BuilderError) || isOverLimit(error)) throw error;
    const isAllWrong = error instanceof InventoryError && error.problems.length >= MOST_LISTED_PROBLEMS;
    const mostBytes = isAllWrong ? LARGEST_ALL_WRONG : Infinity;
    const sides = bytes.length > mostBytes ? undefined : unlessRefused(() => readSides(bytes, path));
    if (!sides) throw error;
    const salvaged = isOverLimit(error.cause)
      ? undefined
      : await salvage(sides, path, readFile, mostBytes).catch((again) => {
          if (!(again instanceof BuilderError)) throw again;
        });
    return { ...(salvaged ?? withoutInventory(sides[0], path)), fault: faultOf(error) };
  }
}

const isOverLimit = (error: unknown): boolean => error instanceof BuilderError && error.code === 'TOO_LARGE';

/** The file's keys on each side of a merge conflict, if the sides differ only in their inventories. */
function readSides(bytes: Uint8Array, path: string): ClusterKeys[] | undefined {
  const sides = sidesOf(decodeDamagedText(bytes)).map((text) => readSide(text, path));
  const [keys] = sides;
  const agrees = (side: ClusterKeys | undefined): side is ClusterKeys =>
    keys !== undefined && side !== undefined && isDeepStrictEqual(settingsOf(side), settingsOf(keys));
  return keys && sides.every(agrees) ? sides : undefined;
}

function withoutInventory(keys: ClusterKeys, path: string): Cluster {
  const rings = keys.rings.map((ring) => wantedRing(ring, keys.top, [], { deadRows: [], unusedColumns: [] }));
  return { ...clusterFrom(keys, path, rings), isInventoryLost: true };
}

async function salvage(
  sides: readonly ClusterKeys[],
  path: string,
  readFile: ReadFile,
  mostBytes: number,
): Promise<Cluster | undefined> {
  const [keys] = sides;
  const { options, read, isInline } = inventorySourceOf(keys, path, readFile);
  const sources = isInline ? sides.map((side) => inventorySourceOf(side, path).read()) : [read()];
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
