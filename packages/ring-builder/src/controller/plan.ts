import { secondsOf } from '../builder/clock.js';
import type { Cluster } from '../cluster-file/parse.js';
import { forFile, pathsIn } from '../io/paths.js';
import { tryReadReports } from '../io/report-files.js';
import { tryReadUsage } from '../io/usage-file.js';
import { readTooFull, withKnownAge } from '../io/usage-notes.js';
import { hostKey } from '../model/host.js';
import type { Usage } from '../model/usage.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { quoted } from '../text/words.js';
import type { Decided, Hold } from './holds.js';
import { proposeAll } from './holds.js';
import type { RunOptions } from './options.js';
import type { Proposal } from './proposal.js';
import type { RingRun } from './run.js';
import { planRun } from './run.js';
import type { Stored } from './stored.js';
import { readStored } from './stored.js';
import { orphansIn, strayRing, straysIn, unacceptedStrays, warnOfOrphans, warnOfStrays } from './strays.js';
import { warnOfOtherRings, withArrivalNews } from './with-arrival.js';
import { tooFullAfter, warnOfNoUsage, withUsage } from './with-usage.js';

// All that a run works out from the files, before it reports or writes anything.

export interface ClusterPlan {
  cluster: Cluster;
  options: RunOptions;
  /** Also those that are not synced. */
  all: Decided[];
  runs: RingRun[];
  isHeld: boolean;
  usage: Usage | undefined;
  /** By `diskKey`: the disks for whose fill it is held. */
  tooFull: ReadonlySet<string>;
  /** Those that belong to no ring. */
  holds: Hold[];
  warnings: StandingWarning[];
}

export async function planCluster(
  cluster: Cluster,
  inputs: Omit<RunOptions, 'strict' | 'accept' | 'fault'>,
): Promise<ClusterPlan> {
  const { dir, chosen } = inputs;
  const { usage, warnings: ofUsage } = await tryReadUsage(inputs.usagePath ?? cluster.usage);
  const { reports, warnings: ofReports } = await tryReadReports(cluster.reports);
  const read = (name: string): Stored => readStored(pathsIn(dir, name), chosen.get(name));
  const inFile = cluster.rings.map((wanted) => ({
    wanted,
    stored: withArrivalNews(read(wanted.name), wanted, reports, secondsOf(inputs.now)),
  }));
  const strict = cluster.strict ?? inFile.some(({ stored }) => stored.before?.strict);
  const strays = strict ? unacceptedStrays(cluster, dir, inputs) : [];
  const lost = strays.flatMap((name) => {
    const stored = read(name);
    return stored.before?.ring ? { wanted: strayRing(name, stored.before, cluster), stored } : [];
  });

  const tooFull = readTooFull(dir);
  const options = { ...inputs, strict, accept: cluster.accept, fault: cluster.fault };
  const decideOn: Decider = (rings) =>
    proposeAll(rings, options, (proposals) =>
      usage ? withUsage(proposals, withKnownAge(usage, dir), tooFull, options) : proposals,
    );
  const all = decideOn([...inFile, ...lost]);
  const ofStrays = warnOfStrays(straysIn(dir, cluster), cluster.accept);
  const holds = (strays.length > 0 ? ofStrays : []).map(
    ({ accept = null, ...warning }): Hold => ({ ...warning, flag: '--yes', accept }),
  );
  const { runs, isHeld } = planRun(all, holds, options);
  return {
    cluster,
    options,
    all,
    runs: withHoldsAfterRepairs(runs, all, decideOn),
    isHeld,
    usage,
    tooFull: tooFullAfter(all, tooFull),
    holds,
    warnings: [
      ...(strays.length > 0 ? [] : ofStrays),
      ...warnOfOrphans(orphansIn(dir, cluster)),
      ...noticesOf(cluster, all, usage ? [] : warnOfNoUsage(cluster, inputs.maxFill, reports)),
      ...ofReports,
      ...warnOfOtherRings(reports, all),
      ...ofUsage,
    ],
  };
}

type Decider = (rings: readonly Pick<Proposal, 'wanted' | 'stored'>[]) => Decided[];

/** A repair may settle a part of what is held, which changes its id. The report must give the one that will work next. */
function withHoldsAfterRepairs(runs: RingRun[], all: readonly Decided[], decideOn: Decider): RingRun[] {
  const repaired = runs.filter(
    (run) => run.holds.length > 0 && run.actual.after.ring !== (run.stored.before?.ring ?? null),
  );
  if (repaired.length === 0) return runs;
  const builders = new Map(repaired.map(({ wanted, actual }) => [wanted, actual.after]));
  const next = decideOn(
    all.map(({ wanted, stored }) => ({ wanted, stored: { ...stored, before: builders.get(wanted) ?? stored.before } })),
  );
  return runs.map((run) => {
    const later = next.find(({ wanted }) => wanted === run.wanted)?.holds ?? [];
    const successorOf = (hold: Hold): Hold | undefined =>
      later.find(({ code, accept }) => code === hold.code && accept === hold.accept) ??
      later.find(({ code }) => code === hold.code);
    const holds = run.holds.map((hold) => {
      // One that the repair has settled goes under the id of what is left of its change.
      const sameChange = run.holds.filter(({ accept }) => accept !== null && accept === hold.accept);
      const { accept, acceptAsSameDisks } = [hold, ...sameChange].map(successorOf).find(Boolean) ?? hold;
      return { ...hold, accept, ...(acceptAsSameDisks && { acceptAsSameDisks }) };
    });
    return { ...run, holds };
  });
}

/** These come in every run, so they can be accepted. */
const STANDING = ['PORT_SHARED', 'NOT_SELECTED', 'RECON_NOT_USAGE'];

/** What there is to say of the cluster as a whole. */
function noticesOf(cluster: Cluster, rings: readonly Proposal[], more: readonly Warning[]): StandingWarning[] {
  return forFile([...warnOfSharedPorts(rings), ...cluster.warnings, ...more]).flatMap((warning) =>
    STANDING.includes(warning.code) ? unlessAccepted(warning, cluster.accept) : [warning],
  );
}

/** Account, container and object servers are different programs, and cannot listen on one port. */
function warnOfSharedPorts(rings: readonly Proposal[]): Warning[] {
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
      if (first && first.kind !== kind)
        return warningsFrom({
          PORT_SHARED: `Rings ${first.name} and ${name} both use port ${port} on ${quoted(host)}.`,
        });
    }
  }
  return [];
}
