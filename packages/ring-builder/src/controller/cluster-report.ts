import type { DrainingDisk, Need, RingOfCluster } from '../analysis/state/draining.js';
import { drainingDisks } from '../analysis/state/draining.js';
import type { Builder } from '../builder/builder.js';
import { isoTime, secondsOf } from '../builder/clock.js';
import { valueIfPresent } from '../model/input.js';
import { meansDraining } from '../model/states.js';
import { warningsFrom } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { listed } from '../text/words.js';
import { findingsOnHosts, hostStatesOf } from './host-states.js';
import { warnOfCoverage, warnOfHosts, warnOfStalledDrains } from './host-warnings.js';
import { isPreview } from './options.js';
import type { ClusterPlan } from './plan.js';
import { lastNeedsFinder } from './pulling.js';
import type { SyncReport } from './report.js';
import { onceForAll } from './report.js';
import type { RingSync } from './ring-report.js';
import { reportOnRings } from './ring-report.js';
import { reportsIn } from './snapshot.js';

/** Whether a disk may be pulled goes by `builders`. For a ring that is not among those, it goes by the stored builder. */
export function reportOnCluster(plan: ClusterPlan, builders: Readonly<Record<string, Builder>> = {}): SyncReport {
  const { snapshot, options } = plan;
  const { cluster } = snapshot;
  const rings = reportOnRings(plan);
  const now = secondsOf(options.now);
  const lines = cluster.doubtedDeaths;
  const doubted = warningsFrom({
    DEAD_DISK_UNREPAIRED:
      lines.length > 0 &&
      `A dead disk may wait, as ${lines.length > 1 ? 'lines' : 'line'} ${listed(lines.map(String))} of ${printable(cluster.inputs[1])} cannot be trusted: a row that says "failed" is unreadable, or another contradicts it.`,
  });
  const reports = reportsIn(snapshot);
  const findings = reports ? findingsOnHosts(plan.all, reports, now) : [];
  const hosts = reports ? hostStatesOf(findings, reports) : [];
  const leaving = drainingIn(plan, rings, builders, lastNeedsFinder(snapshot, plan.all, builders, findings, now));
  // The usage has its own warning of a disk that is not mounted.
  const isToldByUsage = rings.some((ring) => ring.warnings.some(({ code }) => code === 'DISK_UNMOUNTED'));
  const ofHosts = [
    ...warnOfHosts(
      hosts.filter(({ state }) => state !== 'unmounted' || !isToldByUsage),
      findings,
      plan.all,
    ),
    ...warnOfStalledDrains(leaving, now),
    ...(reports && !cluster.fault ? warnOfCoverage(cluster, plan.all, reports) : []),
  ];
  return {
    differs: plan.isHeld || rings.some(({ differs }) => differs),
    finished: isPreview(options) || !plan.isHeld,
    held: plan.isHeld,
    paused: Boolean(options.pause),
    objections: [
      ...plan.holds.map((hold) => ({ ...hold, rings: [] })),
      ...onceForAll(rings, ({ objections }) => objections),
    ],
    rings,
    leaving,
    hosts,
    doubtedDeaths: lines,
    at: isoTime(Math.floor(now)),
    inputs: [...cluster.inputs, ...[snapshot.usageName, cluster.reports].filter((input) => input !== undefined)],
    ...(cluster.sheet !== undefined && { sheet: cluster.sheet }),
    warnings: [...doubted, ...plan.warnings, ...ofHosts],
  };
}

/** A ring that the file has lost may have data on the same disks, so every stored ring is asked. */
function drainingIn(
  { snapshot, all, options }: ClusterPlan,
  reports: readonly RingSync[],
  builders: Readonly<Record<string, Builder>>,
  lastNeedsOf: (disk: Pick<DrainingDisk, 'host' | 'device'>) => Need[],
): DrainingDisk[] {
  const [{ cluster }, now] = [snapshot, secondsOf(options.now)];
  const rings = all.map(({ wanted: { name }, stored }): RingOfCluster => {
    const builder = Object.hasOwn(builders, name) ? builders[name] : stored.before;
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
    ...cluster.rings.flatMap(({ devices }) => devices.filter(({ state }) => meansDraining(state))),
    ...reports.flatMap(({ retired }) => retired),
  ];
  const draining = drainingDisks(rings, marked, now, lastNeedsOf);
  const others = snapshot.rings
    .filter((stored) => !rings.some(({ name }) => name === stored.name))
    .map(({ name, builder }) => ({ name, builder: valueIfPresent(builder) ?? undefined, isPublished: true }));
  return draining.length > 0 && others.length > 0
    ? drainingDisks([...rings, ...others], marked, now, lastNeedsOf)
    : draining;
}
