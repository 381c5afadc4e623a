import { type Device, readDevicesInSteps } from './device.js';
import type { Header } from './envelope.js';
import { type Fields, integer } from './fields.js';
import { MAX_CELLS, MAX_DEVICES, MAX_PART_POWER, MAX_REPLICAS } from './limits.js';
import { type Moves, readMoves } from './moves.js';
import { finish, type Steps } from './steps.js';
import { type Table, unpackTable } from './table.js';

export const RING_HEADER: Header = { kind: 'ring', formatVersion: 1 };

export type HashName = 'murmur3' | 'md5';

/** What a ring file tells a storage node. */
export interface RingData {
  readonly id: string;
  readonly version: number;
  readonly hash: HashName;
  readonly needsSecret: boolean;
  readonly nextPartPower: number | null;
  readonly devices: readonly Device[];
  /** Ids of devices that were drained and have left the ring. Any other device that left is dead. */
  readonly retiredIds: readonly number[];
  readonly table: Table;
  /** Absent if no data was in flight when the ring was made. */
  readonly inFlight?: Moves;
}

export function readRingFields(fields: Fields): RingData {
  return finish(readRingFieldsInSteps(fields));
}

export function* readRingFieldsInSteps(fields: Fields): Steps<RingData> {
  const partPower = fields.integer('partPower', 0, MAX_PART_POWER);
  const partitionCount = 1 << partPower;
  const cellCount = fields.integer('cellCount', partitionCount, Math.min(partitionCount * MAX_REPLICAS, MAX_CELLS));
  const devices = yield* readDevicesInSteps(fields.map('devices'));
  const hash = fields.oneOf<HashName>('hash', ['murmur3', 'md5']);
  const table = yield* unpackTable(fields.bytes('table'), partPower, cellCount, devices);
  return {
    id: fields.text('id'),
    version: fields.integer('version', 0),
    hash,
    needsSecret: fields.oneOf('needsSecret', [false, hash === 'md5']),
    nextPartPower: fields.oneOf('nextPartPower', [null, partPower, partPower + 1]),
    devices,
    retiredIds: fields.list('retiredIds').map((id) => integer(id, 'retiredIds', 0, MAX_DEVICES - 1)),
    table,
    inFlight: fields.has('inFlight') ? yield* readMoves(fields.map('inFlight'), table, devices) : undefined,
  };
}

/** The one key of the builder's own section that nodes read. It is only advice, so a ring is never refused for it. */
export function readDownIds(fields: Fields): number[] {
  const ids = (fields.raw('builder') as { downIds?: unknown } | null | undefined)?.downIds;
  return Array.isArray(ids) ? ids : [];
}
