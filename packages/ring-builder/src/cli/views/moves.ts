import type { Device } from 'ring-reader/internal';
import type { Move } from '../../analysis/difference/moves.js';
import { largest } from '../../collections.js';
import { addressOf, deviceName } from '../../model/device.js';
import { badInput } from '../../notices/errors.js';
import { safeJson, tableLine } from '../../text/safe-text.js';
import { quoted } from '../../text/words.js';

// Each format yields one move at a time, so a list of millions takes no memory.

export function streamMoves(moves: Iterable<Move>, format: string, devices: readonly Device[]): Iterable<string> {
  if (format === 'table') return asTable(moves, devices);
  if (format === 'csv') return asCsv(moves);
  if (format === 'jsonl') return asJsonLines(moves);
  throw badInput(`The format must be table, csv or jsonl, not ${quoted(format)}.`);
}

function record({
  kind,
  partition,
  replica,
  from,
  to,
  copyFrom,
}: Move): Record<string, string | number | number[] | null> {
  return {
    partition,
    replica,
    from: from?.id ?? null,
    to: to?.id ?? null,
    kind,
    fromAddress: from && addressOf(from),
    toAddress: to && addressOf(to),
    copyFrom: copyFrom.map(({ id }) => id),
  };
}

function* asJsonLines(moves: Iterable<Move>): Iterable<string> {
  for (const move of moves) yield `${safeJson(record(move))}\n`;
}

/** One document: the report, with the moves under `moveList`. */
export function* asJsonDocument(report: object, moves: Iterable<Move>): Iterable<string> {
  yield `${safeJson(report).slice(0, -1)},"moveList":[`;
  let separator = '\n';
  for (const move of moves) {
    yield separator + safeJson(record(move));
    separator = ',\n';
  }
  yield '\n]}\n';
}

function* asCsv(moves: Iterable<Move>): Iterable<string> {
  yield 'partition,replica,from,to,kind,fromAddress,toAddress,copyFrom\n';
  for (const move of moves) {
    yield tableLine(
      Object.values(record(move)).map((value) => (Array.isArray(value) ? value.join(' ') : (value ?? ''))),
    );
  }
}

function* asTable(moves: Iterable<Move>, devices: readonly Device[]): Iterable<string> {
  const width = largest(devices, (device) => deviceName(device).length);
  const line = (partition: string, replica: string, from: string, to: string, note: string): string =>
    `${`${partition.padStart(9)}  ${replica.padStart(7)}  ${from.padEnd(width)}  ${to.padEnd(width)}  ${note}`.trimEnd()}\n`;
  yield line('Partition', 'Replica', 'From', 'To', '');
  for (const move of moves) {
    yield line(
      String(move.partition),
      String(move.replica),
      move.from ? deviceName(move.from) : '-',
      move.to ? deviceName(move.to) : '-',
      noteOn(move),
    );
  }
}

function noteOn({ kind, from, copyFrom }: Move): string {
  if (kind !== 'move') return kind;
  if (copyFrom.length === 0) return 'no copy is left';
  return copyFrom[0] === from ? '' : `copy from ${copyFrom.map(deviceName).join(' or ')}`;
}
