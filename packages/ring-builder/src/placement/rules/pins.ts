import type { Table } from 'ring-reader/internal';
import { MAX_REPLICAS, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import type { Code } from '../../model/erasure-code.js';
import { rowOf } from '../tables.js';
import type { Limits } from './domain-limits.js';

/**
 * Which replica indexes belong where. The *home* of a device or an index is the smallest pinned domain that has it,
 * numbered from 1, or 0 for none. A replica is in place if its device and its index have the same home.
 */
export interface Pins {
  readonly count: number;
  readonly homeOfId: Uint16Array;
  readonly homeOfIndex: Uint16Array;
}

/** `ruled` has parents before children, and its rules do not clash. */
export function findPins(ruled: readonly Limits[]): Pins {
  const pins = { count: 0, homeOfId: new Uint16Array(NO_DEVICE + 1), homeOfIndex: new Uint16Array(MAX_REPLICAS) };
  for (const { domain, rules } of ruled) {
    const indexes = rules.find((rule) => rule.indexes)?.indexes;
    if (!indexes) continue;
    pins.count++;
    for (const { id } of domain.devices) pins.homeOfId[id] = pins.count;
    for (const index of indexes) pins.homeOfIndex[index] = pins.count;
  }
  return pins;
}

export function isInPlace({ homeOfId, homeOfIndex }: Pins, id: number, index: number): boolean {
  return homeOfId[id] === homeOfIndex[index];
}

export function isRowInPlace(pins: Pins, table: Table, partition: number): boolean {
  for (let index = 0; index < replicasOf(table, partition); index++) {
    if (!isInPlace(pins, table.cells[partition * table.width + index], index)) return false;
  }
  return true;
}

/** Puts replicas in place by trading indexes that hold the same fragment, which copies nothing. */
export function tradeIndexes(pins: Pins, table: Table, { fragments }: Code): Table {
  const traded = { ...table, cells: table.cells.slice() };
  for (let partition = 0; partition < table.partitionCount; partition++) {
    const row = rowOf(traded, partition);
    for (let index = 0; index < row.length; index++) {
      for (let other = index % fragments; other < row.length; other += fragments) {
        if (isInPlace(pins, row[index], index)) break;
        if (isInPlace(pins, row[other], index) && !isInPlace(pins, row[other], other)) {
          [row[index], row[other]] = [row[other], row[index]];
        }
      }
    }
  }
  return traded;
}

/** A table with a gap wherever a replica is out of place. */
export function withoutMisplaced(pins: Pins, table: Table): Table {
  const cells = table.cells.map((id, cell) => (isInPlace(pins, id, cell % table.width) ? id : NO_DEVICE));
  return { ...table, cells };
}
