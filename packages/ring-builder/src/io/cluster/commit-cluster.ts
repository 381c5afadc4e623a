import type { Need } from '../../analysis/state/draining.js';
import type { Builder } from '../../builder/builder.js';
import type { ClusterDecision } from '../../controller/decide.js';
import type { SyncReport } from '../../controller/report.js';
import { refusalOfRun } from '../../controller/report.js';
import type { ClusterSnapshot, StoredRing } from '../../controller/snapshot.js';
import { valueIfPresent } from '../../model/input.js';
import type { Warning } from '../../notices/errors.js';
import { BuilderError, warningsFrom } from '../../notices/errors.js';
import type { Committed, LockedChange } from '../commit.js';
import { commitTogether } from '../commit.js';
import { hasLeftovers } from '../leftovers.js';
import type { Lock } from '../lock.js';
import { pathsIn } from '../paths.js';
import { noteAge, noteTooFull } from '../usage-notes.js';
import type { BuilderFiles } from './read-ring.js';

// The last step of a run: writing the decision to the builder and ring files.

/** Where a decision is written. Both maps are by the names of the rings. */
interface ClusterFolder {
  dir: string;
  files: ReadonlyMap<string, BuilderFiles>;
  locks: ReadonlyMap<string, Lock>;
}

/**
 * Writes a decision ring by ring, and returns its report, updated with what was written. Throws if nothing could be.
 */
export async function commitCluster(
  snapshot: ClusterSnapshot,
  decision: ClusterDecision,
  destination: ClusterFolder,
): Promise<SyncReport> {
  const { dir, locks } = destination;
  const due = snapshot.rings.flatMap((ring) => changeOf(ring, decision, destination) ?? []);
  const outcomes = await commitTogether(due);
  const done = due.reduce((report, { name, change }, place) => {
    const outcome = outcomes[place];
    if (outcome instanceof BuilderError) return withRingUnwritten(report, name, change.before, outcome);
    return withRingWritten(report, name, outcome);
  }, decision.report);

  const isRefused = done.held && done.rings.every(({ written }) => written.length === 0);
  const usage = valueIfPresent(snapshot.usage);
  const unwritten = [
    ...(usage && !isRefused ? noteAge(usage, dir) : []),
    ...(snapshot.usageName !== undefined && locks.size > 0 ? noteTooFull(new Set(decision.tooFull), dir) : []),
  ];
  const report = withUnfinished(done, unwritten);
  if (isRefused) throw refusalOfRun(report, snapshot.cluster.fault);
  return report;
}

/** The change to write for one ring. Undefined if its files are up to date, or may not be touched. */
function changeOf(
  { name, published }: StoredRing,
  { builders, report }: ClusterDecision,
  { dir, files, locks }: ClusterFolder,
): (LockedChange & { name: string }) | undefined {
  const [found, lock, after, paths] = [files.get(name), locks.get(name), builders[name], pathsIn(dir, name)];
  const isSynced = report.rings.some((ring) => ring.name === name);
  if (!found || !lock || !after?.ring || !isSynced || published.status === 'lost') return undefined;
  const isDue =
    after !== found.before || found.staleFiles.length > 0 || hasLeftovers(paths, found.before, found.versions);
  return isDue ? { name, paths, lock, change: { ...found, after } } : undefined;
}

function withRingWritten(report: SyncReport, name: string, { written, warnings }: Committed): SyncReport {
  const isUnfinished = ({ code }: Warning): boolean => code === 'WRITE_UNFINISHED';
  const others = warnings.filter((warning) => !isUnfinished(warning));
  const rings = report.rings.map((ring) =>
    ring.name === name ? { ...ring, written, warnings: [...ring.warnings, ...others] } : ring,
  );
  return withUnfinished({ ...report, rings }, warnings.filter(isUnfinished));
}

/** Corrects the report for a ring that could not be written: its round and its repairs did not happen. */
function withRingUnwritten(
  report: SyncReport,
  name: string,
  before: Builder | null,
  failure: BuilderError,
): SyncReport {
  const rings = report.rings.map((ring) => {
    if (ring.name !== name) return ring;
    const { moves, remainingMoves, repaired, unrepaired } = ring;
    return {
      ...ring,
      changed: false,
      created: false,
      version: before?.ring?.version ?? 0,
      moves: 0,
      remainingMoves: moves + remainingMoves,
      retired: [],
      repaired: [],
      unrepaired: [...repaired, ...unrepaired],
    };
  });
  const need: Need = { ring: name, cause: 'unpublished', replicas: 0 };
  const leaving = report.leaving.map((disk) =>
    disk.mayBePulled ? { ...disk, mayBePulled: false, neededBy: [need] } : disk,
  );
  return withUnfinished({ ...report, rings, leaving }, warningsFrom({ WRITE_UNFINISHED: failure.message }));
}

function withUnfinished(report: SyncReport, warnings: readonly Warning[]): SyncReport {
  return warnings.length > 0 ? { ...report, finished: false, warnings: [...warnings, ...report.warnings] } : report;
}
