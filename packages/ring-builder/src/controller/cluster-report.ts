import type { LeavingDisk, RingOfCluster } from '../analysis/state/draining.js';
import { leavingDisks } from '../analysis/state/draining.js';
import { isoTime, secondsOf } from '../builder/clock.js';
import { pathsIn } from '../io/paths.js';
import { warningsFrom } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { listed } from '../text/words.js';
import type { ClusterPlan } from './plan.js';
import type { SyncReport } from './report.js';
import { onceForAll } from './report.js';
import type { RingSync } from './ring-report.js';
import { readStored } from './stored.js';
import { orphansIn, straysIn } from './strays.js';

export function reportOnCluster(plan: ClusterPlan, rings: RingSync[]): SyncReport {
  const { cluster, options } = plan;
  const now = secondsOf(options.now);
  const lines = cluster.doubtedDeaths;
  const doubted = warningsFrom({
    DEAD_DISK_UNREPAIRED:
      lines.length > 0 &&
      `A dead disk may wait, as ${lines.length > 1 ? 'lines' : 'line'} ${listed(lines.map(String))} of ${printable(cluster.inputs[1])} cannot be trusted: a row that says "failed" is unreadable, or another contradicts it.`,
  });
  return {
    differs: plan.isHeld || rings.some(({ differs }) => differs),
    finished: true,
    held: plan.isHeld,
    paused: Boolean(options.pause),
    objections: [
      ...plan.holds.map((hold) => ({ ...hold, rings: [] })),
      ...onceForAll(rings, ({ objections }) => objections),
    ],
    rings,
    leaving: leavingIn(plan, rings, now),
    doubtedDeaths: lines,
    at: isoTime(Math.floor(now)),
    inputs: [
      ...cluster.inputs,
      ...[options.usagePath ?? cluster.usage, cluster.reports].filter((input) => input !== undefined),
    ],
    ...(cluster.sheet !== undefined && { sheet: cluster.sheet }),
    warnings: [...doubted, ...plan.warnings],
  };
}

/** By the builders as the run leaves them. One that the file has no ring for may have data on the same disks. */
function leavingIn(
  { cluster, all, runs, options: { dir } }: ClusterPlan,
  reports: readonly RingSync[],
  now: number,
): LeavingDisk[] {
  const written = new Set(reports.flatMap(({ name, written }) => (written.length > 0 ? name : [])));
  const rings = all.map(({ wanted: { name }, stored }): RingOfCluster => {
    const run = runs.find(({ wanted }) => wanted.name === name);
    const builder = (written.has(name) && run?.actual.after) || stored.before;
    return {
      name,
      // A builder that is missing, stale or forked says nothing of what the nodes have.
      builder: builder && !stored.fault ? builder : undefined,
      // A strict builder remembers the key until its loss has consent.
      isPublished:
        cluster.published === undefined
          ? builder?.fileKeys.published === undefined
          : stored.publishedVersion === builder?.ring?.version,
    };
  });
  const marked = [
    ...cluster.rings.flatMap(({ devices }) => devices.filter(({ state }) => state === 'draining')),
    ...reports.flatMap(({ retired }) => retired),
  ];
  const leaving = leavingDisks(rings, marked, now);
  const strays = (leaving.length > 0 ? [...straysIn(dir, { rings }), ...orphansIn(dir, { rings })] : []).map((name) => {
    const { before, fault } = readStored(pathsIn(dir, name), undefined);
    return { name, builder: before && !fault ? before : undefined, isPublished: true };
  });
  return strays.length > 0 ? leavingDisks([...rings, ...strays], marked, now) : leaving;
}
