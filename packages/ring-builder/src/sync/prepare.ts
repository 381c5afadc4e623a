import fs from 'node:fs';
import { endOfWait } from '../builder/budget.js';
import type { Builder } from '../builder/builder.js';
import { createBuilder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/locks.js';
import { isoTime, secondsOf, seeTime } from '../builder/locks.js';
import type { Warning } from '../errors.js';
import { BuilderError, onceEach, warningsFrom } from '../errors.js';
import { plan } from '../operations/plan.js';
import type { RebalanceReport } from '../operations/rebalance.js';
import { rebalance } from '../operations/rebalance.js';
import type { Progress } from '../placement/batches.js';
import type { EstimateOptions } from '../reports/difference/estimate.js';
import { describePending } from '../reports/state/pending.js';
import { stopsFor, warningsFor } from '../review/finding.js';
import { reviewChange } from '../review/review.js';
import type { Change } from '../store/commit.js';
import { exists, unlessMissing } from '../store/files.js';
import { historyFile, keptVersions } from '../store/history.js';
import type { Paths } from '../store/paths.js';
import { isRingBehind, readPublished } from '../store/published.js';
import { readBuilder } from '../store/read.js';
import { faultOfSwiftRing, readSwiftRingBytes } from '../store/swift-ring.js';
import type { WantedRing } from './cluster-file.js';
import { editToMatch } from './edit.js';
import type { Objection } from './objections.js';
import { objectionTo } from './objections.js';

export interface PrepareOptions extends ClockOptions, EstimateOptions {
  /** Also plans every round. */
  dryRun?: boolean;
  /** In milliseconds. A ring that was written since then has had its round, from a run that overlapped this one. */
  startedAt: number;
  onProgress?: Progress;
}

/** One ring's next step, worked out but not written. */
export interface Prepared {
  wanted: WantedRing;
  paths: Paths;
  change: Change;
  /** With the file's edits, before any round. */
  edited: Builder;
  round: Pick<RebalanceReport, 'moves' | 'remainingMoves' | 'nextRoundAt'>;
  /** Whether anything is not yet as the file says. */
  differs: boolean;
  planned?: ReturnType<typeof plan>;
  objections: Objection[];
  warnings: Warning[];
}

const NO_ROUND = { moves: 0, remainingMoves: 0, nextRoundAt: null };

export function prepareRing(wanted: WantedRing, paths: Paths, options: PrepareOptions): Prepared {
  const now = secondsOf(options.now);
  const published = readPublished(paths);
  const before = unlessMissing(() => readBuilder(paths.builder)) ?? null;
  if (!before) checkNothingIsPublished(paths);
  const ringIsBehind = before !== null && isRingBehind(paths, before, published);
  const swiftFault = before?.swiftFormat ? faultOfSwiftRing(paths, before, readSwiftRingBytes(paths)) : undefined;
  const start = before ?? createBuilder(wanted.options);
  const isPaused = (start.ring?.nextPartPower ?? null) !== null;
  const edited = isPaused ? start : editToMatch(start, wanted);

  const idle = isPaused ? NO_ROUND : edited === before ? idleRound(before, wanted, now) : undefined;
  const roundOptions = { now: options.now, tolerance: wanted.tolerance, onProgress: options.onProgress };
  const limits = wasWrittenSince(paths.ring, options.startedAt) ? { maxMoves: 0 } : {};
  const solved = idle ? undefined : rebalance(edited, { ...roundOptions, ...limits, allowDataLoss: true });
  const next = solved?.builder ?? edited;
  const round = solved?.report ?? idle ?? NO_ROUND;
  const differs = isPaused || next !== before || round.remainingMoves > 0 || ringIsBehind || swiftFault !== undefined;

  const findings = before ? reviewChange(before, edited, { ...options, isPublishing: !isPaused }) : [];
  const found = [...warningsFor('sync', findings), ...(solved?.report.changed ? solved.report.warnings : [])];
  const objections: Objection[] = before
    ? stopsFor('sync', findings).map(objectionTo)
    : [{ code: 'NO_BUILDER', message: describeMissingBuilder(paths), flag: '--create' }];
  const notes = warningsFrom({
    PART_POWER_UNDER_WAY:
      isPaused &&
      'The part power is being changed, so this ring takes no edit and no round until `part-power` has finished.',
    PORT_ASSUMED:
      !before &&
      wanted.lacksPorts &&
      `Neither the ring nor the inventory gives a port, so it is ${edited.devices[0].port}.`,
  });
  return {
    wanted,
    paths,
    change: {
      before,
      after: next === before ? next : seeTime(next, now),
      ringIsBehind,
      mendsSwiftRing: swiftFault !== undefined,
      versions: published.versions,
    },
    edited,
    round,
    differs,
    planned: options.dryRun && differs && !isPaused ? plan(edited, { ...roundOptions, ...options }) : undefined,
    objections,
    warnings: onceEach([...objections, ...notes, ...found]).slice(objections.length),
  };
}

function describeMissingBuilder({ builder }: Paths): string {
  return `${builder} does not exist. If this ring is in use, bring its builder back: a new one would place all data elsewhere.`;
}

function checkNothingIsPublished(paths: Paths): void {
  const found = [paths.ring, paths.swiftRing, paths.history].find(exists);
  if (!found) return;
  const way =
    found === paths.swiftRing
      ? `import-swift ${found} ${paths.builder}`
      : `recover ${found === paths.ring ? found : historyFile(paths, keptVersions(paths).at(-1) ?? 1, 'ring')}`;
  throw new BuilderError(
    'FILE_EXISTS',
    `${paths.builder} is missing, but ${found} is there, and a new builder would replace it. Run \`ring-builder ${way}\`, or move it away.`,
  );
}

/** Most runs have nothing to do, and the last round's own count of what it left shows that without solving again. */
function idleRound(builder: Builder, { tolerance }: WantedRing, now: number): Prepared['round'] | undefined {
  const { ring, devices, budget } = builder;
  const remainingMoves = ring?.provenance.remainingMoves ?? null;
  if (!ring || remainingMoves === null || describePending(builder) !== '') return undefined;
  if (ring.provenance.overload !== builder.overload || ring.provenance.tolerance !== tolerance) return undefined;
  if (remainingMoves === 0) return devices.every(({ state }) => state === 'active') ? NO_ROUND : undefined;
  const waitEnd = endOfWait(builder, budget?.roundHours, now);
  return waitEnd ? { moves: 0, remainingMoves, nextRoundAt: isoTime(waitEnd) } : undefined;
}

/** A time in the future comes from a wrong clock, and must not hold rounds back. */
function wasWrittenSince(path: string, startedAt: number): boolean {
  const writtenAt = unlessMissing(() => fs.statSync(path))?.mtimeMs ?? 0;
  return writtenAt > startedAt + 1 && writtenAt < Date.now() + 1000;
}
