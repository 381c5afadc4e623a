import { diskKey } from '../../cluster/device.js';
import { hostKey } from '../../cluster/host.js';
import type { DiskUsage } from '../../cluster/usage.js';
import type { InventoryProblem } from '../entries.js';

/** Spaces or a byte-order mark may stand before it. */
const SIGN = /^[ \t\x80-\xff]*(--> Starting reconnaissance|-> https?:\/\/\S+\/recon\/)/m;
const HEADING = /^\[(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)\] Checking disk usage/;
/** A host that did not answer has an error in the place of the list, which may begin "[Errno". */
const ANSWER = /^-> https?:\/\/(\S+):\d+\/recon\/diskusage: (\[(?:[{\]].*)?)$/;
const TEXT = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const DISK = new RegExp(String.raw`\{(?:${TEXT}|[^{}'"])*\}`, 'g');
const FIELD = new RegExp(String.raw`'(\w+)': u?(${TEXT}|[\w.+-]+)`, 'g');

/** It may be in UTF-16, which a redirection in PowerShell writes. */
export function isReconOutput(bytes: Buffer): boolean {
  return SIGN.test(bytes.toString('latin1', 0, 4096).replaceAll('\0', ''));
}

/**
 * Each host's answer is a list as Python prints it, and the heading's time is in UTC. A disk comes up once for each
 * kind of server that was asked, and its last figure counts.
 */
export function readRecon(text: string, problems: InventoryProblem[]): { disks: DiskUsage[]; time?: number } {
  const disks = new Map<string, DiskUsage>();
  let time: number | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    const [, day, clock] = HEADING.exec(line.trim()) ?? [];
    // Of several runs in one file, any may be the last that heard from some host.
    if (day) time ??= Date.parse(`${day}T${clock}Z`) / 1000 || undefined;
    const [, host, list] = ANSWER.exec(line.trim()) ?? [];
    if (!list) continue;
    const mounted = Array.from(list.matchAll(DISK), ([disk]) => fieldsOf(disk))
      .filter((fields) => fields.mounted === 'True')
      .map(({ device, used, size }) => ({ host: hostKey(host), device, used: bytesOf(used), size: bytesOf(size) }));
    if (!list.endsWith(']') || !mounted.every(({ device, used, size }) => device && used <= size)) {
      problems.push({ line: index + 1, message: 'the list of disks is cut off or damaged.' });
    } else for (const disk of mounted) if (disk.size > 0) disks.set(diskKey(disk), disk);
  }
  return { disks: [...disks.values()], time };
}

function fieldsOf(disk: string): Record<string, string> {
  const unquoted = (value: string): string =>
    /^['"]/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;
  return Object.fromEntries(Array.from(disk.matchAll(FIELD), ([, name, value]) => [name, unquoted(value)]));
}

/** Python 2 ends a long number with an L. */
function bytesOf(text = ''): number {
  return Number(/^(\d+)L?$/.exec(text)?.[1]);
}
