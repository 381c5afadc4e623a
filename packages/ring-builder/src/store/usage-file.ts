import fs from 'node:fs';
import type { Builder, PublishedRing } from '../builder/builder.js';
import type { Usage } from '../cluster/usage.js';
import { BuilderError, type Warning } from '../errors.js';
import { firstMoveAfter } from '../reports/fill/disks.js';
import { readBounded, unlessMissing } from './files.js';
import { readVersion } from './history.js';

const MAX_USAGE_BYTES = 32 * 2 ** 20;

/** "-" is standard input. A file that gives no time of its own is dated by its last change. */
export async function readUsage(path: string): Promise<Usage> {
  const { loadUsage } = await import('../inventory/usage/load-usage.js');
  if (path === '-') return loadUsage(readBounded(0, MAX_USAGE_BYTES), { name: 'Standard input' });
  const bytes = readBounded(path, MAX_USAGE_BYTES);
  return loadUsage(bytes, { name: path, measuredAt: unlessMissing(() => fs.statSync(path))?.mtime });
}

/**
 * For commands that repair, which a broken measurement must not stop. It then gives one without figures, so that no
 * disk passes for empty.
 */
export async function tryReadUsage(path: string | undefined): Promise<{ usage?: Usage; warnings: Warning[] }> {
  if (path === undefined) return { warnings: [] };
  try {
    return { usage: await readUsage(path), warnings: [] };
  } catch (error) {
    if (!(error instanceof BuilderError)) throw error;
    const cause = error.message.split('\n').slice(0, 2).join(' ');
    return {
      usage: { name: path, disks: [], measuredAt: 0, digest: '' },
      warnings: [{ code: 'USAGE_UNREADABLE', message: `${cause} So it is unknown how full the disks are.` }],
    };
  }
}

/** The version that was the newest when the disks were measured, if that is an earlier one and the history has it. */
export function readMeasuredRing(
  path: string,
  builder: Builder,
  { measuredAt, disks }: Usage,
): PublishedRing | undefined {
  const next = firstMoveAfter(builder, measuredAt);
  if (!next || disks.length === 0) return undefined;
  try {
    const ring = readVersion(path, next.version - 1);
    return ring.id === builder.id ? ring : undefined;
  } catch (error) {
    if (error instanceof BuilderError) return undefined;
    throw error;
  }
}
