import type { Consent } from '../builder/builder.js';
import { givenSeconds } from '../builder/clock.js';
import { hasPending, pendingOf } from '../builder/pending.js';
import { hostKey } from '../model/host.js';
import { forFile } from '../notices/errors.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { SUBJECTS } from '../review/subjects.js';
import { quoted } from '../text/words.js';
import type { Decided, Hold } from './holds.js';
import { decideStanding, proposeAll } from './holds.js';
import type { DecideOptions, RunOptions } from './options.js';
import { checkChosen } from './options.js';
import type { Proposal } from './proposal.js';
import type { ClusterRing } from './ring-state.js';
import { ringsIn } from './rings.js';
import type { RingRun } from './run.js';
import { planRun } from './run.js';
import type { ClusterSnapshot } from './snapshot.js';
import { reportsIn, usageIn, warnOfEvidence } from './snapshot.js';
import { findStrays, warnOfOrphans } from './strays.js';
import { warnOfOtherRings } from './with-arrival.js';
import { tooFullAfter, warnOfNoUsage, withUsage } from './with-usage.js';

// All that a decision works out, before it is put into a report.

export interface ClusterPlan {
  snapshot: ClusterSnapshot;
  options: RunOptions;
  /** Every ring, also those that are not chosen. */
  all: Decided[];
  runs: RingRun[];
  isHeld: boolean;
  /** By `diskKey`, the disks that a held change would overfill. */
  tooFull: string[];
  /** The holds and warnings that belong to no ring. */
  holds: Hold[];
  warnings: StandingWarning[];
}

export function planCluster(read: ClusterSnapshot, given: DecideOptions): ClusterPlan {
  const now = givenSeconds(given);
  const cluster = { ...read.cluster, accept: read.cluster.accept.concat(given.accept ?? []) };
  const snapshot = { ...read, cluster };
  const { rings, strict } = ringsIn(snapshot, now, given);
  checkChosen(cluster, given.rings);
  const [usage, reports, tooFull] = [usageIn(snapshot), reportsIn(snapshot), new Set(snapshot.tooFull)];
  const hearsFromSwift = Boolean(reports?.servers.size);
  const allRows = cluster.rings.flatMap(({ devices }) => devices);
  const options = { ...given, strict, hearsFromSwift, allRows, accept: cluster.accept, fault: cluster.fault };
  const decideOn: Decider = (some, judgesFill = true) =>
    proposeAll(some, options, (proposals) =>
      usage && judgesFill ? withUsage(proposals, usage, tooFull, options) : proposals,
    );
  const all = decideOn(rings);
  const { holds, warnings } = decideStanding(findStrays(snapshot), options);
  const { runs, isHeld } = planRun(all, holds, options);
  return {
    snapshot,
    options,
    all,
    runs: withHoldsAfterRepairs(runs, all, decideOn),
    isHeld,
    tooFull: [...(usage ? tooFullAfter(all, tooFull) : tooFull)].sort(),
    holds,
    warnings: [
      ...warnings,
      ...warnOfOrphans(snapshot),
      ...warnOfSharedPorts(all, cluster.accept),
      ...forFile(cluster.warnings),
      ...(usage ? [] : warnOfNoUsage(cluster, given.maxFill, reports)),
      ...warnOfOtherRings(reports, all),
      ...warnOfEvidence(snapshot),
    ],
  };
}

/** The ids under `accept` whose change has been made in all rings. They do nothing any more. */
export function spentIdsOf({ all, options }: ClusterPlan): string[] {
  const idsIn = (consents: readonly Consent[]): Set<string> => new Set(consents.map(({ id }) => id));
  const recorded = idsIn(all.flatMap(({ stored }) => stored.before?.consents ?? []));
  const needed = idsIn(all.flatMap(({ consents }) => consents));
  return options.accept.filter((id) => recorded.has(id) && !needed.has(id));
}

type Decider = (rings: readonly ClusterRing[], judgesFill?: boolean) => Decided[];

/** A repair may resolve a part of what is held, which changes its id. The report must give the id that will work next. */
function withHoldsAfterRepairs(runs: RingRun[], all: readonly Decided[], decideOn: Decider): RingRun[] {
  const repaired = runs.filter(({ actual, stored }) => actual.after.ring !== (stored.before?.ring ?? null));
  if (!repaired.some(({ holds }) => holds.length > 0)) return runs;
  const builders = new Map(repaired.map(({ wanted, actual }) => [wanted, actual.after]));
  // Judging the fill takes a solve, and no other finding's id depends on it.
  const isHeldForFill = all.some(({ holds, findings }) =>
    findings.some(({ stage, code }) => stage && holds.some((hold) => hold.code === code)),
  );
  // A ring whose repair was its whole change has no part in any id, unless that is of the fill or of a new ring.
  const needsAll = isHeldForFill || all.some(({ stored }) => !stored.before);
  const isDone = ({ wanted, edited, findings }: Decided): boolean => {
    const ring = builders.get(wanted)?.ring ?? null;
    return ring !== null && findings.length === 0 && !hasPending(pendingOf({ ...edited, ring }));
  };
  const next = decideOn(
    all
      .filter((ring) => needsAll || !isDone(ring))
      .map(({ wanted, stored }) => ({ wanted, stored: { ...stored, before: builders.get(wanted) ?? stored.before } })),
    isHeldForFill,
  );
  return runs.map((run) => {
    const later = next.find(({ wanted }) => wanted === run.wanted)?.holds ?? [];
    const successorOf = (hold: Hold): Hold | undefined =>
      later.find(({ code, accept }) => code === hold.code && accept === hold.accept) ??
      later.find(({ code }) => code === hold.code);
    const holds = run.holds.map((hold) => {
      // If the repair resolved this hold, report the id of the change's remaining holds.
      const sameChange = run.holds.filter(({ accept }) => accept !== null && accept === hold.accept);
      const { accept, acceptAsSameDisks } = [hold, ...sameChange].map(successorOf).find(Boolean) ?? hold;
      return { ...hold, accept, ...(acceptAsSameDisks && { acceptAsSameDisks }) };
    });
    return { ...run, holds };
  });
}

/** Account, container and object servers are different programs, and cannot listen on one port. */
function warnOfSharedPorts(rings: readonly Proposal[], accept: readonly string[]): StandingWarning[] {
  const users = new Map<string, { name: string; kind: string }>();
  for (const {
    wanted: { name },
    edited: builder,
  } of rings) {
    const kind = /^(account|container|object)(-\d+)?$/.exec(name)?.[1];
    for (const { host, port } of kind ? builder.devices : []) {
      const key = `${hostKey(host)} ${port}`;
      const first = users.get(key);
      if (kind && !first) users.set(key, { name, kind });
      if (!first || first.kind === kind) continue;
      const message = `Rings ${first.name} and ${name} both use port ${port} on ${quoted(host)}.`;
      const subject = SUBJECTS.PORT_SHARED([first.name, name], { host, port });
      return unlessAccepted({ code: 'PORT_SHARED', message }, accept, { subject });
    }
  }
  return [];
}
