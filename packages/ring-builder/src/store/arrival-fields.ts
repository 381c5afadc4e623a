import { damaged, Fields, integer, MAX_DEVICES } from 'ring-reader/internal';
import type { Arrival, AwaitedMoves, VersionsById } from '../builder/arrival-record.js';
import { LAST_SECOND } from '../builder/clock.js';
import type { ServerWatch } from '../builder/swift-passes.js';
import { OBSTACLES, PASSES_NEEDED } from '../builder/swift-passes.js';
import { packNumbers, unpackNumbers } from './pack-numbers.js';

export function arrivalFields({ awaited, ...rest }: Arrival): Record<string, unknown> {
  return { ...rest, awaited: awaited.map((moves) => ({ ...moves, partitions: packNumbers(moves.partitions) })) };
}

export function readArrival(fields: Fields, partitionCount: number): Arrival {
  return {
    awaited: fields.list('awaited').map((value) => readAwaited(new Fields(value, 'awaited moves'), partitionCount)),
    reported: readVersions(fields, 'reported'),
    premature: readVersions(fields, 'premature'),
    watches: fields.list('watches').map((value) => readWatch(new Fields(value, 'a watched server'))),
    lastArrivalAt: fields.integer('lastArrivalAt', 0, LAST_SECOND),
  };
}

function readAwaited(fields: Fields, partitionCount: number): AwaitedMoves {
  const partitions = unpackNumbers(fields.bytes('partitions'));
  const rises = partitions?.every((partition, place) => partition < (partitions[place + 1] ?? partitionCount));
  if (!partitions?.length || !rises) throw damaged('the partitions that it awaits are impossible');
  return { version: fields.integer('version', 1), since: fields.integer('since', 0, LAST_SECOND), partitions };
}

const deviceId = (value: unknown): number => integer(value, 'a device id', 0, MAX_DEVICES - 1);

function readVersions(fields: Fields, name: string): VersionsById {
  return fields.list(name).map((pair) => {
    const [id, version] = Array.isArray(pair) ? pair : [];
    return [deviceId(id), integer(version, name, 0, Number.MAX_SAFE_INTEGER)];
  });
}

function readWatch(fields: Fields): ServerWatch {
  return {
    server: fields.text('server'),
    rings: fields.text('rings'),
    passesLeft: fields.integer('passesLeft', 0, PASSES_NEEDED),
    lastEnd: fields.amount('lastEnd'),
    after: fields.amount('after'),
    obstacle: fields.oneOf('obstacle', OBSTACLES),
    faultyIds: fields.list('faultyIds').map(deviceId),
  };
}
