import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { groupBy, largest } from '../../collections.js';
import { diskKey } from '../../model/device.js';
import type { DiskUsage, MeasuredDisk, Usage } from '../../model/usage.js';
import { printable } from '../../text/safe-text.js';
import { quoted } from '../../text/words.js';
import { unreadable } from '../inventory/decode.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { InventoryError } from '../inventory/inventory-error.js';
import { NO_FIGURE, type Statement, type Statements } from './statement.js';

/** What one file says of its disks. */
export interface UsageFile extends Statements {
  name: string;
  /** In Unix seconds. It dates the statements that have no time of their own. */
  writtenAt: number;
  /** What to do if it has no figure at all. */
  hint?: string;
}

/** A statement with its time, and with its file's name if there are several files. */
type LocatedStatement = Statement & { at: number; file: string };

/**
 * Judges each disk's figure alone. It throws only if the files say nothing of any disk. `unread` has a sentence for each
 * file that could not be read.
 */
export function usageFrom(name: string, files: readonly UsageFile[], unread: readonly string[] = []): Usage {
  const isOneFile = files.length === 1 && unread.length === 0 && files[0].name === name;
  const placeOf = (file: UsageFile): string => (isOneFile ? '' : `${file.name} `);
  const ofEachFile = files.flatMap((file) =>
    lastWords(file.statements, lastInFile).map(
      (one): LocatedStatement => ({ ...one, at: one.time ?? file.writtenAt, file: placeOf(file) }),
    ),
  );
  const latest = isOneFile ? ofEachFile : lastWords(ofEachFile, lastAmongFiles);
  const usable = latest.filter(({ says }) => !faultIn(says));
  const unreadLines = [...unread, ...files.flatMap((file) => file.problems.map((one) => onLine(placeOf(file), one)))];
  if (usable.length === 0) throw isOneFile ? refusalOf(files[0], latest) : refusalOfFolder(name, unreadLines);

  const earliest = usable.reduce((least, { at }) => Math.min(least, at), Infinity);
  const diskIn = ({ host, device, at }: LocatedStatement): MeasuredDisk => ({
    host,
    device,
    ...(at > earliest && { measuredAt: at }),
  });
  const disks = usable.flatMap((one) =>
    typeof one.says === 'object' && 'used' in one.says ? Object.assign(diskIn(one), one.says) : [],
  );
  return {
    name,
    disks,
    unmounted: usable.filter(({ says }) => says === 'unmounted').map(diskIn),
    unknown: latest.flatMap(({ host, device, file, line, says }) => {
      const fault = faultIn(says);
      return fault && fault !== NO_FIGURE ? { host, device, cause: onLine(file, { line, message: fault }) } : [];
    }),
    unreadLines,
    measuredAt: earliest,
    isUndated: usable.every(({ time }) => time === undefined),
    digest: digestOf(disks),
  };
}

function lastWords<One extends Statement>(statements: readonly One[], choose: (all: One[]) => One): One[] {
  return Array.from(groupBy(statements, diskKey).values(), (all) => (all.length === 1 ? all[0] : choose(all)));
}

/** Of all that a file says of one disk, the newest counts. Rows of the same time that differ contradict each other. */
function lastInFile(statements: readonly Statement[]): Statement {
  const newest = largest(statements, ({ time = 0 }) => time);
  const rivals = statements.filter(({ time = newest }) => time === newest);
  const [last, worst] = [rivals[rivals.length - 1], worstOf(rivals)];
  if (worst || rivals.every(({ says }) => isDeepStrictEqual(says, last.says))) return worst ?? last;
  const fault = `The disk ${quoted(last.device)} of ${last.host} is listed before, with other figures.`;
  return { ...last, says: { fault } };
}

/** Different tools measure a little differently, so of figures from the same second the fullest counts. */
function lastAmongFiles(statements: readonly LocatedStatement[]): LocatedStatement {
  const newest = largest(statements, ({ at }) => at);
  const rivals = statements.filter(({ at }) => at >= newest);
  const usedIn = ({ says }: LocatedStatement): number => (typeof says === 'object' && 'used' in says ? says.used : 0);
  return worstOf(rivals) ?? rivals.sort((left, right) => usedIn(right) - usedIn(left))[0] ?? statements[0];
}

function worstOf<One extends Statement>(rivals: readonly One[]): One | undefined {
  return rivals.find(({ says }) => says === 'unmounted') ?? rivals.find(({ says }) => faultIn(says));
}

function faultIn(says: Statement['says']): string | undefined {
  return typeof says === 'object' && 'fault' in says ? says.fault : undefined;
}

function refusalOf({ name, problems, hint }: UsageFile, latest: readonly Statement[]): Error {
  const faults = latest.flatMap(({ line, says }) =>
    faultIn(says) === NO_FIGURE ? [] : { line, message: faultIn(says) ?? '' },
  );
  if (problems.length + faults.length > 0) return new InventoryError(name, [...problems, ...faults]);
  return unreadable(`${printable(name)} has no figure for any disk.${hint ? ` ${hint}` : ''}`);
}

function refusalOfFolder(name: string, [cause]: readonly string[]): Error {
  return unreadable(`${printable(name)} has no figure for any disk${cause ? `: ${cause}` : ''}.`);
}

function onLine(file: string, { line, message }: InventoryProblem): string {
  return printable(`${file}line ${line}: ${message.replace(/^The /, 'the ').replace(/\.$/, '')}`);
}

function digestOf(disks: readonly DiskUsage[]): string {
  const lines = disks.map((disk) => `${diskKey(disk)} ${disk.used} ${disk.size}`).sort();
  return createHash('sha256').update(lines.join('\n')).digest('hex').slice(0, 16);
}
