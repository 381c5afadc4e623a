import type { Device, HashName, RingData, Table } from 'ring-reader/internal';
import type { Settings } from '../../builder/settings.js';
import { DEFAULT_SETTINGS } from '../../builder/settings.js';
import { plainDevice } from '../../model/device.js';
import { replicaCountOf } from '../../placement/tables.js';
import { isPublished } from '../difference/ring-pair.js';

export interface Dump
  extends Pick<Settings, 'spread' | 'spreadFloors' | 'leaders' | 'levels' | 'rules' | 'erasureCode' | 'duplication'> {
  id: string;
  version: number;
  partPower: number;
  nextPartPower: number | null;
  replicas: number;
  hash: HashName;
  needsSecret: boolean;
  devices: Device[];
  retiredIds: number[];
  /** `table[replica][partition]` is a device id. The last row may be short. */
  table: Uint16Array[];
}

/** Everything that a ring tells a node, and how it was placed. */
export function dumpRing(ring: RingData): Dump {
  const { id, version, nextPartPower, hash, needsSecret, devices, retiredIds, table } = ring;
  const { spread, spreadFloors, leaders, levels, rules, erasureCode, duplication } = isPublished(ring)
    ? ring.provenance
    : DEFAULT_SETTINGS;
  return {
    id,
    version,
    partPower: table.partPower,
    nextPartPower,
    replicas: replicaCountOf(table),
    hash,
    needsSecret,
    spread,
    spreadFloors,
    leaders,
    levels,
    rules,
    erasureCode,
    duplication,
    devices: devices.map(plainDevice),
    retiredIds: [...retiredIds],
    table: replicaRows(table),
  };
}

export function replicaRows({ cells, width, partitionCount, fullPartitions }: Table): Uint16Array[] {
  return Array.from({ length: width }, (_, replica) => {
    const row = new Uint16Array(replica === width - 1 ? fullPartitions : partitionCount);
    for (let partition = 0; partition < row.length; partition++) row[partition] = cells[partition * width + replica];
    return row;
  });
}
