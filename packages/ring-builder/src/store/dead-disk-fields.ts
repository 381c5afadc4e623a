import { damaged, Fields, MAX_DEVICES } from 'ring-reader/internal';
import { LAST_SECOND } from '../builder/clock.js';
import type { DeadDisk } from '../builder/dead-disk-record.js';
import { partitionOf } from '../builder/dead-disk-record.js';
import type { Address } from '../cluster/device.js';
import { largest } from '../collections.js';
import { packNumbers, unpackNumbers } from './pack-numbers.js';

export function deadDiskFields({ replicas, ...disk }: DeadDisk): Record<string, unknown> {
  return replicas ? { ...disk, replicas: packNumbers(replicas) } : disk;
}

function entriesIn(fields: Fields): Fields[] {
  return (fields.has('deadDisks') ? fields.list('deadDisks') : []).map((value) => new Fields(value, 'a dead disk'));
}

function readAddress(disk: Fields): Address {
  return { host: disk.text('host'), port: disk.integer('port', 0, 0xffff), device: disk.text('device') };
}

/** From a ring file, which keeps no more. */
export function readDeadAddresses(fields: Fields): Address[] {
  return entriesIn(fields).map(readAddress);
}

export function readDeadDisks(fields: Fields, partitionCount: number): DeadDisk[] {
  return entriesIn(fields).map((disk) => ({
    ...readAddress(disk),
    ...(disk.has('serial') && { serial: disk.text('serial') }),
    ...(disk.has('awaySince') && { awaySince: disk.integer('awaySince', 0, LAST_SECOND) }),
    ...(disk.has('replicas') && { replicas: readReplicas(disk.bytes('replicas'), partitionCount) }),
    ...(disk.has('isReplaced') && { isReplaced: disk.oneOf('isReplaced', [true]) }),
    ...(disk.has('returnedAs') && { returnedAs: disk.integer('returnedAs', 0, MAX_DEVICES - 1) }),
  }));
}

function readReplicas(bytes: Uint8Array, partitionCount: number): Uint32Array {
  const replicas = unpackNumbers(bytes);
  if (!replicas || partitionOf(largest(replicas, Number)) >= partitionCount)
    throw damaged("a dead disk's replicas are impossible");
  return replicas;
}
