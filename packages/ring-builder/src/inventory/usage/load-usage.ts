import { createHash } from 'node:crypto';
import { diskKey } from '../../cluster/device.js';
import type { DiskUsage, Usage } from '../../cluster/usage.js';
import { decoding } from '../../errors.js';
import { printable } from '../../safe-text.js';
import { decodeText, unreadable } from '../decode.js';
import type { InventoryProblem } from '../entries.js';
import { InventoryError } from '../inventory-error.js';
import { isReconOutput, readRecon } from './recon.js';
import { readUsageTable } from './usage-table.js';

export interface UsageOptions {
  /** What messages call the file. */
  name?: string;
  /** When it was measured, if it does not say so itself. The default is now. */
  measuredAt?: Date;
}

/** Reads a table of `host`, `device`, `used` and `size`, or what `swift-recon --diskusage --verbose` printed. */
export async function loadUsage(source: string | Uint8Array, options: UsageOptions = {}): Promise<Usage> {
  const { name = 'The usage file', measuredAt = new Date() } = options;
  const bytes = Buffer.from(source);
  const problems: InventoryProblem[] = [];
  const { disks, time } = isReconOutput(bytes)
    ? readRecon(
        decoding(printable(name), () => decodeText(bytes).text),
        problems,
      )
    : await readUsageTable(bytes, name, problems);
  if (problems.length > 0) throw new InventoryError(name, problems);
  if (disks.length === 0) {
    const hint = isReconOutput(bytes) ? ' Run `swift-recon` with --diskusage and --verbose.' : '';
    throw unreadable(`${printable(name)} has no figure for any disk.${hint}`);
  }
  return { name, disks, measuredAt: time ?? measuredAt.getTime() / 1000, digest: digestOf(disks) };
}

function digestOf(disks: readonly DiskUsage[]): string {
  const lines = disks.map((disk) => `${diskKey(disk)} ${disk.used} ${disk.size}`).sort();
  return createHash('sha256').update(lines.join('\n')).digest('hex').slice(0, 16);
}
