// A cluster file whose only faults are in its inventory still names dead disks, and those must not wait.

import { isDeepStrictEqual } from 'node:util';
import { BuilderError } from '../errors.js';
import { sidesOf } from '../inventory/conflicts.js';
import { decodeDamagedText } from '../inventory/decode.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { MAX_INVENTORY_BYTES } from '../inventory/limits.js';
import { salvageInventory } from '../inventory/salvage.js';
import { readBounded } from '../store/files.js';
import type { Cluster, ClusterKeys } from './cluster-file.js';
import {
  clusterFrom,
  inventoryOf,
  parseClusterFile,
  readClusterKeys,
  selectionOf,
  wantedRing,
} from './cluster-file.js';

/** Why an inventory cannot be applied. */
export interface InventoryFault {
  /** What `readClusterFile` throws. */
  error: BuilderError;
  /** The file that has the inventory. */
  path: string;
  /** Its lines that mark a disk as failed, but are unreadable or contradicted. */
  doubtedDeaths: number[];
}

/**
 * As `readClusterFile`, but an inventory with faults gives a `fault`. The rings then have only the devices that it
 * states beyond doubt, which may be none, so they serve for repairs and for nothing else.
 */
export async function readClusterOrSalvage(path: string): Promise<{ cluster: Cluster; fault?: InventoryFault }> {
  const bytes = readBounded(path, MAX_INVENTORY_BYTES);
  try {
    return { cluster: await parseClusterFile(bytes, path) };
  } catch (error) {
    if (!(error instanceof BuilderError) || error.code === 'TOO_LARGE') throw error;
    const salvaged = await salvage(bytes, path).catch((again) => {
      if (!(again instanceof BuilderError)) throw again;
    });
    if (!salvaged) throw error;
    const { cluster, doubtedDeaths } = salvaged;
    return { cluster, fault: { error, path: cluster.inputs[1], doubtedDeaths } };
  }
}

async function salvage(
  bytes: Uint8Array,
  path: string,
): Promise<{ cluster: Cluster; doubtedDeaths: number[] } | undefined> {
  const sides = sidesOf(decodeDamagedText(bytes)).map((text) => readSide(text, path));
  const [keys] = sides;
  if (!keys || !sides.every((side) => side && isDeepStrictEqual(settingsOf(side), settingsOf(keys)))) return undefined;
  const { options, read, isInline } = inventoryOf(keys, path);
  const sources = isInline
    ? sides.flatMap((side) => side ?? []).map((side) => inventoryOf(side, path).read())
    : [read()];
  const found = await salvageInventory(sources, options, keys.rings.map(selectionOf));
  const rings = keys.rings.map((ring, place) => wantedRing(ring, keys.top, found.devices[place], found));
  return { cluster: clusterFrom(keys, path, rings), doubtedDeaths: found.doubtedDeaths };
}

/** Nothing, if there is a fault outside the inventory. */
function readSide(text: string, path: string): ClusterKeys | undefined {
  const problems: InventoryProblem[] = [];
  const keys = readClusterKeys(text, path, problems);
  const { inventory, inventoryLines } = keys;
  const isInside = ({ line }: InventoryProblem): boolean => line >= inventoryLines.first && line <= inventoryLines.last;
  if (!problems.every(isInside) || (inventory.kind === 'text' && problems.length > 0)) return undefined;
  return { ...keys, inventory: { ...inventory, problems } };
}

/** All that the file says beside an inventory that is written inside it. */
function settingsOf({ top, rings, inventory }: ClusterKeys): unknown {
  return {
    ...top,
    inventory: inventory.kind === 'text' && inventory.text,
    rings: rings.map(({ name, keys }) => ({ name, keys })),
  };
}
