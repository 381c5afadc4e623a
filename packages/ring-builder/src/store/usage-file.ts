import fs from 'node:fs';
import type { Usage } from '../cluster/usage.js';
import { BuilderError, type Warning } from '../errors.js';
import { readBounded, unlessMissing } from './files.js';

const MAX_USAGE_BYTES = 32 * 2 ** 20;

/** "-" is standard input. A file that gives no time of its own is dated by its last change. */
export async function readUsage(path: string): Promise<Usage> {
  const { loadUsage } = await import('../inventory/usage/load-usage.js');
  if (path === '-') return loadUsage(readBounded(0, MAX_USAGE_BYTES), { name: 'Standard input' });
  const bytes = readBounded(path, MAX_USAGE_BYTES);
  return loadUsage(bytes, { name: path, measuredAt: unlessMissing(() => fs.statSync(path))?.mtime });
}

/** For commands that repair, which a broken measurement must not stop. */
export async function tryReadUsage(path: string | undefined): Promise<{ usage?: Usage; warnings: Warning[] }> {
  try {
    return { usage: path === undefined ? undefined : await readUsage(path), warnings: [] };
  } catch (error) {
    if (!(error instanceof BuilderError)) throw error;
    const cause = error.message.split('\n').slice(0, 2).join(' ');
    return { warnings: [{ code: 'USAGE_UNREADABLE', message: `${cause} So it is unknown how full the disks are.` }] };
  }
}
