import type { Builder } from '../builder/builder.js';
import { secondsOf, seeTime } from '../builder/clock.js';
import { valueIfPresent } from '../model/input.js';
import { reportOnCluster } from './cluster-report.js';
import type { DecideOptions } from './options.js';
import { isPreview } from './options.js';
import type { ClusterPlan } from './plan.js';
import { planCluster } from './plan.js';
import type { SyncReport } from './report.js';
import type { RingRun } from './run.js';
import type { ClusterSnapshot } from './snapshot.js';

export interface ClusterDecision {
  /** By name, each ring's next builder. It is the snapshot's own object if there is nothing to store. */
  builders: Record<string, Builder>;
  /** What `sync --json` prints. Nothing is written yet, so each ring's `written` is empty. */
  report: SyncReport;
  /**
   * For the next snapshot: the disks that a held change would overfill. Losing their figures must not lift that hold.
   */
  tooFull: string[];
}

/**
 * Takes every ring one round closer to the cluster file, or makes only repairs if anything is held. It touches no file and
 * no clock, so the same snapshot and options always give the same decision.
 */
export function decideCluster(snapshot: ClusterSnapshot, options: DecideOptions): ClusterDecision {
  return decisionOf(planCluster(snapshot, options));
}

export function decisionOf(plan: ClusterPlan): ClusterDecision {
  const { snapshot, options } = plan;
  const stored = snapshot.rings.flatMap(({ name, builder }) => {
    const value = valueIfPresent(builder);
    return value ? [[name, value] as const] : [];
  });
  const changed = Object.fromEntries(
    plan.runs
      .filter((run) => isToBeStored(run, plan))
      .map(({ wanted, actual }) => [wanted.name, seeTime(actual.after, secondsOf(options.now))]),
  );
  return {
    builders: { ...Object.fromEntries(stored), ...changed },
    report: reportOnCluster(plan, changed),
    tooFull: isPreview(options) ? [...snapshot.tooFull] : plan.tooFull,
  };
}

function isToBeStored({ stored, actual: { after } }: RingRun, { isHeld, options }: ClusterPlan): boolean {
  if (isPreview(options) || stored.fault || after.ring === null) return false;
  return after !== stored.before || Boolean(stored.hasNews) || (Boolean(stored.isNewlySeen) && !isHeld);
}
