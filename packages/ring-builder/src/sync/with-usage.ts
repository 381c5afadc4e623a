import { secondsOf } from '../builder/clock.js';
import { isInService } from '../builder/health.js';
import { diskKey } from '../cluster/device.js';
import type { Usage } from '../cluster/usage.js';
import type { Warning } from '../errors.js';
import { BuilderError, orRefusal, warningsFrom } from '../errors.js';
import type { EmptyingOptions } from '../operations/emptied.js';
import { planWay } from '../operations/plan.js';
import { fillOf, maxFillOf, warnOfUsage } from '../reports/fill/fill-report.js';
import { measureDisks } from '../reports/fill/measurement.js';
import { project } from '../reports/fill/projection.js';
import type { Way } from '../reports/fill/transfers.js';
import { wayOfRound } from '../reports/fill/transfers.js';
import { asFindings } from '../review/finding.js';
import { judgeFill } from '../review/overfill.js';
import { readMeasuredRing } from '../store/usage-file.js';
import type { Cluster } from './cluster-file.js';
import { evenOut } from './even-out.js';
import type { Proposal } from './proposal.js';
import { isRestingRing } from './proposal.js';
import type { StepOptions } from './step.js';
import { fullStep } from './step.js';

// What the usage adds to a run. All rings are measured together, as they may share disks.

export interface FillRunOptions extends StepOptions {
  /** The rings that this run syncs. */
  names: readonly string[];
  /** In place of every ring's own. */
  maxFill?: number;
  /** Follows every round, and not only the next, to find the peak. */
  dryRun?: boolean;
}

/** The proposals with the corrections that `evenFill` asks for, and with what their moves do to the disks. */
export function withUsage(given: readonly Proposal[], usage: Usage, options: FillRunOptions): Proposal[] {
  const measured = measureDisks(
    given.map(({ edited, stored }) => ({
      builder: edited,
      measuredRing: readMeasuredRing(stored.paths.builder, edited, usage),
    })),
    usage,
  );
  const limits = given.map(({ wanted }) => maxFillOf({ maxFill: options.maxFill ?? wanted.maxFill }));
  const { proposals, measurement } = evenOut(given, measured, { ...options, limits });
  const emptying = proposals.map((own) => ({
    usage,
    sharedDisks: disksInService(proposals.filter((other) => other !== own)),
  }));
  const projection = project(
    measurement,
    proposals.map((proposal, ring) => wayOf(proposal, emptying[ring], options)),
  );
  return proposals.map((proposal, ring) => ({
    ...proposal,
    disks: { emptying: emptying[ring], fill: fillOf(projection, ring, limits[ring]) },
    findings: [
      ...proposal.findings,
      ...judgeFill(projection, ring, limits[ring]),
      ...asFindings('note', warnOfUsage(measurement, ring, limits[ring], secondsOf(options.now))),
    ],
  }));
}

function disksInService(rings: readonly Proposal[]): Set<string> {
  const devices = rings.flatMap(({ edited }) => edited.devices);
  return new Set(devices.filter((device) => isInService(device) && device.weight > 0).map(diskKey));
}

/** Only the solver knows which moves are forced, and which disks both send and receive. A ring with a fault stays put. */
function wayOf(proposal: Proposal, emptying: EmptyingOptions, options: FillRunOptions): Way {
  const { edited, fault, wanted } = proposal;
  if (fault || !edited.ring || isRestingRing(edited)) return { rounds: [] };
  const { now, onProgress } = options;
  const way = orRefusal(() => {
    if (options.dryRun) return planWay(edited, { ...emptying, now, onProgress, tolerance: wanted.tolerance }).way;
    const { after, round } = fullStep({ ...proposal, consents: [] }, options);
    return wayOfRound(edited, after, round.remainingMoves);
  });
  return way instanceof BuilderError ? { rounds: [] } : way;
}

export function warnOfNoUsage({ rings }: Cluster, maxFill: number | undefined): Warning[] {
  return warningsFrom({
    USAGE_NOT_GIVEN:
      rings.some((ring) => (maxFill ?? ring.maxFill ?? ring.evenFill) !== undefined) &&
      '`maxFill` and `evenFill` do nothing without `usage`, the file that says how full the disks are.',
  });
}
