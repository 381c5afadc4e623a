import { dirname } from 'node:path';
import { withAbsences } from '../analysis/fill/absences.js';
import type { MeasuredRing } from '../analysis/fill/disks.js';
import { firstMoveAfter } from '../analysis/fill/disks.js';
import { measureDisks } from '../analysis/fill/measurement.js';
import { warnOfFigures } from '../analysis/fill/usage-warnings.js';
import type { NamedBuilders } from '../analysis/stopping/ok-to-stop.js';
import type { Builder } from '../builder/builder.js';
import { type ClockOptions, secondsOf } from '../builder/clock.js';
import { awaitedReportsAt } from '../builder/in-flight.js';
import { MAX_INVENTORY_BYTES } from '../input/inventory/limits.js';
import type { Usage } from '../model/usage.js';
import { freshSince, unreadUsage } from '../model/usage.js';
import { BuilderError, unlessRefused, type Warning } from '../notices/errors.js';
import { readBounded, statOf } from './files.js';
import { readVersion } from './history.js';
import { withKnownAge } from './usage-notes.js';

/** How long a command that repairs waits for whatever writes a named pipe. */
const PATIENCE_MS = 20_000;

/** "-" is standard input. A file that gives no time of its own is dated by its last change. */
export function readUsage(path: string): Promise<Usage> {
  return readUsageWithin(path, undefined);
}

async function readUsageWithin(path: string, patienceMs: number | undefined): Promise<Usage> {
  const { loadUsage } = await import('../input/usage/load-usage.js');
  if (path === '-') return loadUsage(readBounded(0, MAX_INVENTORY_BYTES), { name: 'Standard input' });
  const bytes = readBounded(path, MAX_INVENTORY_BYTES, patienceMs);
  return loadUsage(bytes, { name: path, measuredAt: statOf(path)?.mtime });
}

/** For commands that repair, which nothing in a measurement may stop, not even a bug in its reader. */
export async function tryReadUsage(path: string | undefined): Promise<{ usage?: Usage; warnings: Warning[] }> {
  if (path === undefined) return { warnings: [] };
  try {
    return { usage: await readUsageWithin(path, PATIENCE_MS), warnings: [] };
  } catch (error) {
    const message =
      error instanceof BuilderError ? error.message : `Reading ${path} met a bug in ring-builder: ${error}.`;
    const cause = message.split('\n').slice(0, 2).join(' ');
    return {
      usage: unreadUsage(path),
      warnings: [{ code: 'USAGE_UNREADABLE', message: `${cause} So it is unknown how full the disks are.` }],
    };
  }
}

/** The builder, with the version that was the newest when the disks were measured, if the history has that earlier one. */
export function asMeasured(path: string, builder: Builder, usage: Usage, now: number | undefined): MeasuredRing {
  const since = now === undefined ? usage.measuredAt : freshSince(usage, now);
  // Under `reports`, even a version without moves may have stopped listing those that were in flight then.
  const next = awaitedReportsAt(builder, since)
    ? builder.log.find(({ time, action }) => time > since && action !== 'build')
    : firstMoveAfter(builder, since);
  const ring = next && usage.disks.length > 0 ? unlessRefused(() => readVersion(path, next.version - 1)) : undefined;
  return { builder, measuredRing: ring?.id === builder.id ? ring : undefined };
}

/**
 * The builders with the disks that the usage, if there is any, says are absent. For an answer about failures. Without
 * `pathOf`, their names are their paths.
 */
export function withMeasuredAbsences(
  builders: NamedBuilders,
  given: Usage | undefined,
  { pathOf = String, ...options }: ClockOptions & { isStrict?: boolean; pathOf?(name: string): string } = {},
): { builders: NamedBuilders; warnings: Warning[] } {
  if (!given) return { builders, warnings: [] };
  const names = Object.keys(builders);
  const [usage, now] = [withKnownAge(given, dirname(pathOf(names[0]))), secondsOf(options.now)];
  const rings = names.map((name) => asMeasured(pathOf(name), builders[name], usage, now));
  const measurement = measureDisks(rings, usage, now);
  const judged = rings.map((_, ring) => withAbsences(measurement, ring, options));
  const warnings = judged.flatMap((one, ring) => [...warnOfFigures(measurement, ring), ...one.warnings]);
  return {
    builders: Object.fromEntries(names.map((name, ring) => [name, judged[ring].builder])),
    warnings: [...new Map(warnings.map((warning) => [warning.message, warning])).values()],
  };
}
