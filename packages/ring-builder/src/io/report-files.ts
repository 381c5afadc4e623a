import fs from 'node:fs';
import { join } from 'node:path';
import { MAX_INVENTORY_BYTES } from '../input/inventory/limits.js';
import type { ReportFile } from '../input/reports/load-reports.js';
import type { DiskReports } from '../model/disk-reports.js';
import { BuilderError, orRefusal, type Warning, warningsFrom } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { counted } from '../text/words.js';
import { asIoError, readBounded } from './files.js';

const MOST_PROBLEMS_SHOWN = 3;
/** Hidden files, and those that are still being written. */
const NOT_A_REPORT = /^\.|\.(tmp|part)$|~$/;

/** Reads a file, or every file in a folder. What cannot be read proves nothing, so it only draws a warning. */
export async function tryReadReports(
  path: string | undefined,
): Promise<{ reports?: DiskReports; warnings: Warning[] }> {
  if (path === undefined) return { warnings: [] };
  const { loadReports } = await import('../input/reports/load-reports.js');
  const unread: string[] = [];
  const { problems, ...reports } = await loadReports(filesAt(path, unread));
  return { reports, warnings: warningsFrom({ REPORTS_UNREADABLE: provesNothing([...unread, ...problems]) }) };
}

/** Undefined if there are no causes. */
export function provesNothing(causes: readonly string[]): string | undefined {
  if (causes.length === 0) return undefined;
  const more = causes.length - MOST_PROBLEMS_SHOWN;
  const shown = [...causes.slice(0, MOST_PROBLEMS_SHOWN), ...(more > 0 ? [`And ${counted(more, 'other')}.`] : [])];
  return `${shown.join(' ')} Such a report proves nothing, so moves may wait longer.`;
}

/** One at a time, so that a large folder is never in memory whole. */
function* filesAt(path: string, unread: string[], isInFolder = false): Generator<ReportFile> {
  const found = orRefusal(() => {
    try {
      const stats = fs.statSync(path);
      if (stats.isDirectory()) return isInFolder ? [] : fs.readdirSync(path).sort();
      // A pipe would keep the run, and its repairs, waiting.
      if (!stats.isFile()) throw new BuilderError('IO', `${path} is not a file.`);
      return readBounded(path, MAX_INVENTORY_BYTES);
    } catch (error) {
      throw asIoError(error, `read ${path}`);
    }
  });
  if (found instanceof BuilderError) unread.push(printable(found.message));
  else if (found instanceof Uint8Array) yield { name: path, bytes: found };
  else for (const name of found) if (!NOT_A_REPORT.test(name)) yield* filesAt(join(path, name), unread, true);
}
