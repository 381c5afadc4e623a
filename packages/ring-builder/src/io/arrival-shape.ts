import { amount, damaged, text } from 'ring-reader/internal';
import type {
  Arrival,
  AwaitedMoves,
  Drain,
  LateClient,
  Obstacle,
  SeenDisk,
  ServerWatch,
  VersionsById,
} from '../builder/arrival-record.js';
import { OBSTACLES } from '../builder/arrival-record.js';
import { PASSES_NEEDED } from '../builder/swift-passes.js';
import { packedNumbers, packNumbers } from './packed-numbers.js';
import type { Shape } from './shapes.js';
import { bytes, deviceId, listOf, oneOf, optional, record, time, whole } from './shapes.js';

// How a builder file holds the record of arrival.

/** A watch's `obstacle` is one that format 4 knows. The exact one is in `cause`, which that format's readers drop. */
const IN_FORMAT_4: Partial<Record<Obstacle, Obstacle>> = {
  silent: 'no-report',
  unlisted: 'unmounted',
  'own-fault': 'failures',
  'idle-pass': 'no-pass',
  copying: 'no-pass',
};

export function formatOfArrival(arrival: Arrival | undefined): number {
  if (!arrival) return 1;
  return arrival.seenDisks || arrival.lateClients ? 5 : 4;
}

const obstacle = oneOf(OBSTACLES);

function pairsOf<Value>(shape: Shape<Value>): Shape<[number, Value][]> {
  return listOf((pair, name) => {
    const [id, value] = listOf((item) => item)(pair, name);
    return [deviceId(id, name), shape(value, name)];
  });
}

const storedWatch = record<ServerWatch & { cause?: Obstacle }>({
  server: text,
  rings: text,
  passesLeft: whole(0, PASSES_NEEDED),
  lastEnd: amount,
  after: amount,
  obstacle,
  cause: optional(obstacle),
  faultyIds: listOf(deviceId),
});

const watch: Shape<ServerWatch> = (value, name) => {
  const { cause, ...rest } = storedWatch(value, name);
  return { ...rest, obstacle: cause ?? rest.obstacle };
};

/** In columns, as there is an entry for every device. */
const seenColumns = record<{ id: number[]; serial: string[]; fileSystem: string[]; hasPasses: Uint8Array }>({
  id: listOf(deviceId),
  serial: listOf(text),
  fileSystem: listOf(text),
  hasPasses: bytes,
});

const seenDisks: Shape<SeenDisk[]> = (value, name) => {
  const columns = seenColumns(value, name);
  const { id: ids, serial, fileSystem, hasPasses } = columns;
  if (Object.values(columns).some(({ length }) => length !== ids.length)) throw damaged(`its ${name} are impossible`);
  return ids.map((id, at) => ({ id, serial: serial[at], fileSystem: fileSystem[at], hasPasses: hasPasses[at] > 0 }));
};

export function arrivalShape(partitionCount: number): Shape<Arrival> {
  const partitions = packedNumbers(
    (all) => all.length > 0 && all.every((partition, place) => partition < (all[place + 1] ?? partitionCount)),
  );
  const versions: Shape<VersionsById> = pairsOf(whole());
  return record<Arrival>({
    awaited: listOf(record<AwaitedMoves>({ version: whole(1), since: time, partitions })),
    reported: versions,
    premature: versions,
    watches: listOf(watch),
    lastArrivalAt: time,
    seenDisks: optional(seenDisks),
    obstacles: optional(pairsOf(obstacle)),
    drains: optional(listOf(record<Drain>({ id: deviceId, left: whole(), since: time, obstacle: optional(obstacle) }))),
    lateClients: optional(listOf(record<LateClient>({ host: text, obstacle, since: time }))),
  });
}

export function arrivalFields({ awaited, watches, seenDisks: seen, ...rest }: Arrival): Record<string, unknown> {
  return {
    ...rest,
    awaited: awaited.map((moves) => ({ ...moves, partitions: packNumbers(moves.partitions) })),
    watches: watches.map((one) => {
      const older = IN_FORMAT_4[one.obstacle];
      return older ? { ...one, obstacle: older, cause: one.obstacle } : one;
    }),
    ...(seen && {
      seenDisks: {
        id: seen.map(({ id }) => id),
        serial: seen.map(({ serial }) => serial),
        fileSystem: seen.map(({ fileSystem }) => fileSystem),
        hasPasses: Uint8Array.from(seen, ({ hasPasses }) => Number(hasPasses)),
      },
    }),
  };
}
