import {
  countReplicas,
  type Device,
  damaged,
  emptyTable,
  Fields,
  MAX_DEVICES,
  MAX_PART_POWER,
  MAX_REPLICAS,
  NO_LABELS,
  type Table,
} from 'ring-reader/internal';
import { checkCellCount, type MoveTimes } from '../builder/builder.js';
import type { Settings, SwiftFormat } from '../builder/settings.js';
import { isValidWeight } from '../model/device.js';
import { BuilderError } from '../notices/errors.js';
import { unsupported } from './format.js';
import { readPickle } from './pickle.js';

/** What any of Swift's files says, in our terms. */
export interface SwiftContents {
  /** Such as "ring v1" or "builder". */
  source: string;
  /** The format that the cluster is known to read. */
  format: SwiftFormat;
  version: number;
  partPower: number;
  nextPartPower: number | null;
  devices: Device[];
  /** The devices that await removal. */
  removedIds?: number[];
  /** The devices that Hummingbird has removed, but still lists. */
  tombstoneIds: number[];
  /** Keys of devices that we have no place for. */
  extraKeys: string[];
  /** Null for a builder that was never rebalanced. */
  table: Table | null;
  /** What only a builder knows. */
  builder?: Pick<Settings, 'replicas' | 'minPartHours' | 'overload'> & {
    moveTimes: MoveTimes | null;
  };
}

const KNOWN_KEYS = new Set([
  'id',
  'region',
  'zone',
  'ip',
  'port',
  'replication_ip',
  'replication_port',
  'device',
  'weight',
  'meta',
  'parts',
  'parts_wanted',
]);

/** Hummingbird, a port of Swift to Go, marks a removed device with this weight. */
const TOMBSTONE = -1;

/** A pickle's fields, if it has the one that tells its kind. */
export function pickledFields(bytes: Uint8Array, kind: string, telling: string): Fields {
  const root = readPickle(bytes);
  if (typeof root === 'object' && root !== null && telling in root) return new Fields(root, 'the pickle');
  throw unsupported(`it is a pickle, but holds no Swift ${kind}`);
}

/** A tombstone is a hole, as Swift would have left. One that the table still names awaits its removal. */
export function withHoles(contents: SwiftContents): SwiftContents {
  const { devices, table, tombstoneIds, removedIds = [] } = contents;
  if (tombstoneIds.length === 0) return contents;
  const held = table && countReplicas(table);
  const holes = new Set(tombstoneIds.filter((id) => !held?.[id]));
  return {
    ...contents,
    devices: devices.filter(({ id }) => !holes.has(id)),
    removedIds: [...removedIds, ...tombstoneIds],
  };
}

export function optional<Value>(fields: Fields, name: string, read: (name: string) => Value): Value | undefined {
  return fields.has(name) ? read(name) : undefined;
}

export function checkPartPower(partPower: number): number {
  if (partPower > MAX_PART_POWER) {
    throw new BuilderError('TOO_LARGE', `The part power is ${partPower}, and the limit is ${MAX_PART_POWER}.`);
  }
  return partPower;
}

/** The fields that rings and builders share. */
export function readCommonFields(
  fields: Fields,
  devs: unknown,
  partPower: number,
): Pick<SwiftContents, 'version' | 'partPower' | 'nextPartPower' | 'devices' | 'tombstoneIds' | 'extraKeys'> {
  if (!Array.isArray(devs)) throw damaged('it has no list of devices');
  const extraKeys = new Set<string>();
  const devices = devs.flatMap((entry, id) => {
    if (entry === null) return [];
    if (id >= MAX_DEVICES) {
      throw new BuilderError(
        'TOO_LARGE',
        `It has device id ${id}, and the largest that a ring may have is ${MAX_DEVICES - 1}.`,
      );
    }
    const device = readDevice(new Fields(entry, `device ${id}`), id);
    for (const key of Object.keys(entry)) if (!KNOWN_KEYS.has(key)) extraKeys.add(key);
    return device;
  });
  return {
    version: optional(fields, 'version', (name) => fields.integer(name, 0, 2 ** 48)) ?? 0,
    partPower,
    nextPartPower:
      optional(fields, 'next_part_power', (name) => checkPartPower(fields.integer(name, partPower, partPower + 1))) ??
      null,
    devices,
    tombstoneIds: devices.flatMap(({ id }) => (devs[id].weight === TOMBSTONE ? id : [])),
    extraKeys: [...extraKeys],
  };
}

function readDevice(fields: Fields, id: number): Device {
  const label = (name: string): string =>
    typeof fields.raw(name) === 'string' ? fields.text(name) : String(fields.integer(name, -(2 ** 53 - 1)));
  const text = (name: string): string => fields.text(name);
  const portAt = (name: string): number => fields.integer(name, 0, 0xffff);
  const [host, port] = [text('ip'), portAt('port')];
  const weight = fields.raw('weight') === TOMBSTONE ? 0 : fields.raw('weight');
  if (!isValidWeight(weight)) throw unsupported(`device ${id} has a weight that is not 0 or from 1e-9 to 1e15`);
  return {
    id: fields.integer('id', id, id),
    region: optional(fields, 'region', label) ?? '1',
    zone: label('zone'),
    host,
    port,
    device: text('device'),
    weight,
    replicationHost: optional(fields, 'replication_ip', text) ?? host,
    replicationPort: optional(fields, 'replication_port', portAt) ?? port,
    meta: optional(fields, 'meta', text) ?? '',
    labels: NO_LABELS,
  };
}

/** Builds a table from Swift's rows, one for each replica. The last may be short, or even empty. */
export function tableFromRows(given: readonly unknown[], partPower: number, devices: readonly Device[]): Table {
  if (given.length > MAX_REPLICAS + 1) {
    throw new BuilderError('TOO_LARGE', `It has ${given.length} replicas, and the limit is ${MAX_REPLICAS}.`);
  }
  const partitionCount = 2 ** partPower;
  const rows = given.map((row, replica) => {
    if (!(row instanceof Uint16Array || row instanceof Uint32Array)) {
      throw damaged('a row of its table is not an array');
    }
    const mayBeShort = replica > 0 && replica === given.length - 1;
    if (row.length > partitionCount || (row.length < partitionCount && !mayBeShort)) {
      throw damaged('a row of its table has the wrong length');
    }
    return row;
  });
  const cellCount = rows.reduce((count, { length }) => count + length, 0);
  if (cellCount === 0) {
    throw new BuilderError('WRONG_STATE', 'It has no table: Swift wrote it before the first rebalance.');
  }
  if (cellCount > MAX_REPLICAS * partitionCount) {
    throw new BuilderError('TOO_LARGE', `It has more than ${MAX_REPLICAS} replicas.`);
  }
  checkCellCount(cellCount);
  const table = emptyTable(partPower, cellCount);
  const isListed = new Uint8Array(MAX_DEVICES);
  for (const { id } of devices) isListed[id] = 1;
  for (const [replica, row] of rows.entries()) {
    for (let partition = 0; partition < row.length; partition++) {
      if (isListed[row[partition]] !== 1) {
        throw damaged(`its table names device ${row[partition]}, which is not listed`);
      }
      table.cells[partition * table.width + replica] = row[partition];
    }
  }
  return table;
}
