import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { groupBy, largest } from '../../collections.js';
import { diskKey } from '../../model/device.js';
import type { DiskUsage, MeasuredDisk, Usage } from '../../model/usage.js';
import { decoding } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { quoted } from '../../text/words.js';
import { decodeDamagedText, unreadable } from '../inventory/decode.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { InventoryError } from '../inventory/inventory-error.js';
import { isReconOutput, readRecon } from './recon.js';
import { NO_FIGURE, type Statement } from './statement.js';
import { readUsageTable } from './usage-table.js';

export interface UsageOptions {
  /** What messages call the file. */
  name?: string;
  /** When it was measured, if it does not say so itself. The default is now. */
  measuredAt?: Date;
}

/**
 * Reads a table of `host`, `device`, `used` and `size`, or what `swift-recon --diskusage --verbose` printed. Each disk's
 * figure is judged alone. It throws only if the file says nothing of any disk.
 */
export async function loadUsage(source: string | Uint8Array, options: UsageOptions = {}): Promise<Usage> {
  const { name = 'The usage file', measuredAt = new Date() } = options;
  const [bytes, writtenAt] = [Buffer.from(source), measuredAt.getTime() / 1000];
  const isRecon = isReconOutput(bytes);
  const { statements, problems } = isRecon
    ? decoding(printable(name), () => readRecon(decodeDamagedText(bytes)))
    : await readUsageTable(bytes, name, writtenAt);
  const latest = Array.from(groupBy(statements, diskKey).values(), (all) => lastWord(all, isRecon));
  const usable = latest.filter(({ says }) => !faultIn(says));
  if (usable.length === 0) {
    const faults = latest.flatMap(({ line, says }) =>
      faultIn(says) === NO_FIGURE ? [] : { line, message: faultIn(says) ?? '' },
    );
    if (problems.length + faults.length > 0) throw new InventoryError(name, [...problems, ...faults]);
    const hint = isRecon ? ' Run `swift-recon` with --diskusage and --verbose.' : '';
    throw unreadable(`${printable(name)} has no figure for any disk.${hint}`);
  }
  const earliest = usable.reduce((least, { time = writtenAt }) => Math.min(least, time), Infinity);
  const diskIn = ({ host, device, time = writtenAt }: Statement): MeasuredDisk => ({
    host,
    device,
    ...(time > earliest && { measuredAt: time }),
  });
  const disks = usable.flatMap((one) =>
    typeof one.says === 'object' && 'used' in one.says ? { ...diskIn(one), ...one.says } : [],
  );
  return {
    name,
    disks,
    unmounted: usable.filter(({ says }) => says === 'unmounted').map(diskIn),
    unknown: latest.flatMap(({ host, device, line, says }) => {
      const fault = faultIn(says);
      return fault && fault !== NO_FIGURE ? { host, device, cause: onLine({ line, message: fault }) } : [];
    }),
    unreadLines: problems.map(onLine),
    measuredAt: earliest,
    isUndated: usable.every(({ time }) => time === undefined),
    digest: digestOf(disks),
  };
}

/**
 * Of all that a file says of one disk, the newest counts. `swift-recon` asks each kind of server in turn, so its figures
 * may differ a little, and the last is taken. Rows of a table that differ contradict each other.
 */
function lastWord(statements: readonly Statement[], isInOrder: boolean): Statement {
  if (statements.length === 1) return statements[0];
  const newest = largest(statements, ({ time = 0 }) => time);
  const rivals = statements.filter(({ time = newest }) => time === newest);
  const last = rivals[rivals.length - 1];
  const worst = rivals.find(({ says }) => says === 'unmounted') ?? rivals.find(({ says }) => faultIn(says));
  if (worst || isInOrder || rivals.every(({ says }) => isDeepStrictEqual(says, last.says))) return worst ?? last;
  const fault = `The disk ${quoted(last.device)} of ${last.host} is listed before, with other figures.`;
  return { ...last, says: { fault } };
}

function faultIn(says: Statement['says']): string | undefined {
  return typeof says === 'object' && 'fault' in says ? says.fault : undefined;
}

function onLine({ line, message }: InventoryProblem): string {
  return printable(`line ${line}: ${message.replace(/^The /, 'the ').replace(/\.$/, '')}`);
}

function digestOf(disks: readonly DiskUsage[]): string {
  const lines = disks.map((disk) => `${diskKey(disk)} ${disk.used} ${disk.size}`).sort();
  return createHash('sha256').update(lines.join('\n')).digest('hex').slice(0, 16);
}
