import type { HostDisk, HostReport } from '../../model/host-report.js';
import { quoted } from '../../text/words.js';
import { checkCount } from '../inventory/limits.js';
import { fieldsOf } from '../recon/passes.js';
import type { ReconOutput } from '../recon/read-recon.js';
import { findImpossible, type Statement, type Statements } from './statement.js';

/** A server lists all disks of its host, so with a port for each disk the same figures come many times. */
export function statementsInRecon({ answers, problems }: ReconOutput): Statements {
  const latest = new Map<string, Statement>();
  for (const { host, question, askedAt: time, line, value } of answers) {
    if ((question !== 'diskusage' && question !== 'unmounted') || !Array.isArray(value)) continue;
    for (const { device, mounted = true, used, size } of value.map(fieldsOf)) {
      if (typeof device !== 'string' || device === '') continue;
      // Where Swift cannot even tell whether a disk is mounted, it gives the system's error.
      const next = { host, device, line, time, says: mounted === true ? figureOf(used, size) : ('unmounted' as const) };
      const known = latest.get(`${host} ${device}`);
      if (!known || replaces(next, known)) latest.set(`${host} ${device}`, next);
    }
    checkCount(latest.size, 'figures');
  }
  return { statements: [...latest.values()], problems };
}

/** The newer one counts. Within one second, bad news does, and otherwise the last figure. */
function replaces(next: Statement, known: Statement): boolean {
  const gravity = ({ says }: Statement): number => (says === 'unmounted' ? 2 : Number('fault' in says));
  return ((next.time ?? 0) - (known.time ?? 0) || gravity(next) - gravity(known)) >= 0;
}

function figureOf(used: unknown, size: unknown): Statement['says'] {
  const isBytes = (value: unknown): value is number => Number.isInteger(value) && Number(value) >= 0;
  const fault = isBytes(used) && isBytes(size) ? findImpossible(used, size) : 'must be numbers of bytes';
  if (!fault) return { used: Number(used), size: Number(size) };
  const shown = (value: unknown): string => quoted(typeof value === 'object' ? '…' : (value ?? ''));
  return { fault: `The used space ${shown(used)} and the size ${shown(size)} ${fault}.` };
}

export function statementsInHostReport({ host, time, disks }: HostReport): Statement[] {
  return disks.map((disk) => ({ host, device: disk.device, line: 1, time, says: stateOf(disk) }));
}

/** Space that is reserved for root counts as used, as Swift cannot write there. A disk that hangs serves nothing. */
function stateOf({ isMounted, fault, space, partitions, updates }: HostDisk): Statement['says'] {
  if (!isMounted || fault) return 'unmounted';
  if (!space) return { fault: 'The host has no `df`, or that failed.' };
  const figure = figureOf(space.size - space.available, space.size);
  const holds = [...Object.keys(partitions), ...updates];
  return typeof figure === 'object' && 'used' in figure ? { ...figure, holds } : figure;
}
