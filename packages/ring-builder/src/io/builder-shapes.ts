import { amount, damaged, Fields, text } from 'ring-reader/internal';
import type { LastRound } from '../builder/budget.js';
import type { Builder, FileKeys, MoveTimes } from '../builder/builder.js';
import type { FillPass } from '../builder/corrections.js';
import { isCorrection } from '../builder/corrections.js';
import type { DeadDisk } from '../builder/dead-disk-record.js';
import { partitionOf } from '../builder/dead-disk-record.js';
import type { DeviceNotes, FormerDevice } from '../builder/device-notes.js';
import { MOST_TIMES } from '../builder/locks.js';
import type { LogEntry } from '../builder/log.js';
import { ACTIONS, OPENINGS } from '../builder/log.js';
import type { Settings } from '../builder/settings.js';
import { largest } from '../collections.js';
import { arrivalShape } from './arrival-shape.js';
import { packedNumbers, packNumbers } from './packed-numbers.js';
import type { Shape, Shapes } from './shapes.js';
import {
  ADDRESS,
  bytes,
  consents,
  deviceId,
  listOf,
  oneOf,
  optional,
  readFields,
  record,
  such,
  time,
  whole,
} from './shapes.js';

// What a builder file's fields may hold, and how those are written that are not stored as they are.

/** Those that a builder file keeps beside its settings, devices and ring. */
type Records = Omit<Builder, keyof Settings | 'id' | 'partPower' | 'hash' | 'needsSecret' | 'devices' | 'ring'>;

export function readRecords(fields: Fields, partitionCount: number): Records {
  const orNull = <Value>(shape: Shape<Value>): Shape<Value | null> => optional(shape, null);
  const shapes: Shapes<Records> = {
    nextDeviceId: deviceId,
    lastSeenAt: time,
    log: listOf(logEntry),
    moveTimes: (value, name) => (value === null ? null : moveTimes(partitionCount)(value, name)),
    arrival: optional(arrivalShape(partitionCount)),
    seenPublishedAt: optional(text),
    lastRound: orNull(record<LastRound>({ time, maxMoves: orNull(whole()), maxMovesPerDevice: orNull(whole()) })),
    lastFillPass: orNull(fillPass),
    deadDisks: optional(listOf(deadDisk(partitionCount)), []),
    formerDevices: optional(
      listOf(record<FormerDevice>({ id: deviceId, weight: amount, serial: optional(text), until: time })),
    ),
    inventoryColumns: optional(listOf(text)),
    consents,
    strict: optional(oneOf([true, false]), false),
    acceptedDoubts: optional(listOf(text), []),
    fileKeys: optional(fileKeys, {}),
  };
  return readFields(shapes, fields);
}

const KINDS_OF_ONLY = Object.keys(OPENINGS) as (keyof typeof OPENINGS)[];

const loggedFields = record<LogEntry>({
  version: whole(),
  time,
  action: oneOf(ACTIONS),
  moves: whole(),
  summary: text,
  lostPartitions: optional(whole(1)),
  only: optional(oneOf(KINDS_OF_ONLY)),
});

/** An entry that an earlier release wrote, or wrote again, has no `only`, and says it in its summary. */
const logEntry: Shape<LogEntry> = (value, name) => {
  const entry = loggedFields(value, name);
  const only = entry.only ?? KINDS_OF_ONLY.find((kind) => entry.summary.startsWith(OPENINGS[kind]));
  return only ? { ...entry, only } : entry;
};

function moveTimes(partitionCount: number): Shape<MoveTimes> {
  return (value, name) => {
    const { times, timeOf } = record<MoveTimes>({ times: listOf(time), timeOf: bytes })(value, name);
    let highest = 0;
    for (let partition = 0; partition < timeOf.length; partition++) highest = Math.max(highest, timeOf[partition]);
    const isOrdered = times.every((one, place) => (place === 0 ? one === 0 : one >= times[place - 1]));
    if (!isOrdered || times.length > MOST_TIMES || highest >= times.length || timeOf.length !== partitionCount) {
      throw damaged('its move times are impossible');
    }
    // A copy, as a Buffer's `slice` would not make one later.
    return { times, timeOf: new Uint8Array(timeOf) };
  };
}

const fillPass = record<FillPass>({
  digest: text,
  measuredAt: time,
  since: time,
  within: amount,
  streak: whole(),
  firstExcess: amount,
  senderIds: listOf(deviceId),
  sendersBelow: amount,
});

const fileKeys: Shape<FileKeys> = (value, name) => {
  const keys = new Fields(value, name);
  return Object.fromEntries(keys.names().map((key) => [key, keys.text(key)]));
};

function deadDisk(partitionCount: number): Shape<DeadDisk> {
  return record<DeadDisk>({
    ...ADDRESS,
    serial: optional(text),
    awaySince: optional(time),
    replicas: optional(packedNumbers((replicas) => partitionOf(largest(replicas, Number)) < partitionCount)),
    isReplaced: optional(oneOf([true])),
    returnedAs: optional(deviceId),
  });
}

export function deadDiskFields({ replicas, ...disk }: DeadDisk): Record<string, unknown> {
  return replicas ? { ...disk, replicas: packNumbers(replicas) } : disk;
}

const NOTES: Shapes<DeviceNotes> = {
  serial: such((value) => typeof value === 'string' && value !== ''),
  downSince: time,
  backSince: time,
  correction: such(isCorrection),
};

const NOTE_NAMES = Object.keys(NOTES) as (keyof DeviceNotes)[];

/** A column for each note that any device has. */
export function noteColumns(devices: readonly DeviceNotes[]): Record<string, unknown[]> {
  const used = NOTE_NAMES.filter((note) => devices.some((device) => device[note] !== undefined));
  return Object.fromEntries(used.map((note) => [note, devices.map((device) => device[note] ?? null)]));
}

export function readNotes(columns: Fields, deviceCount: number): DeviceNotes[] {
  const notes: Record<string, unknown>[] = Array.from({ length: deviceCount }, () => ({}));
  for (const note of NOTE_NAMES.filter((name) => columns.has(name))) {
    for (const [place, value] of columns.list(note, deviceCount).entries())
      if (value !== null) notes[place][note] = NOTES[note](value, note);
  }
  return notes;
}
