import { fillOf, maxFillOf } from '../analysis/fill/fill-report.js';
import type { Measurement } from '../analysis/fill/measurement.js';
import { measureDisks } from '../analysis/fill/measurement.js';
import { project } from '../analysis/fill/projection.js';
import type { Way } from '../analysis/fill/transfers.js';
import { restOfWay, wayOfRound } from '../analysis/fill/transfers.js';
import { warnOfUsage } from '../analysis/fill/usage-warnings.js';
import { secondsOf } from '../builder/clock.js';
import { isInService } from '../builder/health.js';
import { isChangingPartPower } from '../builder/in-flight.js';
import type { Cluster } from '../cluster-file/cluster.js';
import { diskKey } from '../model/device.js';
import type { DiskReports } from '../model/disk-reports.js';
import type { Usage } from '../model/usage.js';
import type { NoticeCode } from '../notices/catalogue.js';
import { hasTrait } from '../notices/catalogue.js';
import type { Warning } from '../notices/errors.js';
import { unlessRefused, warningsFrom } from '../notices/errors.js';
import type { EmptyingOptions } from '../operations/drained.js';
import { evenFillAmong } from '../operations/even-fill/even-fill.js';
import { planWay } from '../operations/plan.js';
import { asNotes, type Finding, finding, needsConsent } from '../review/finding.js';
import { judgeFill } from '../review/overfill.js';
import { standingRollbackOf } from '../review/rollback.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { SUBJECTS } from '../review/subjects.js';
import { findUnjudgedFill } from '../review/unjudged-fill.js';
import { percent } from '../text/words.js';
import type { Decided } from './holds.js';
import type { RunOptions } from './options.js';
import { isChosen } from './options.js';
import type { Proposal, Solved } from './proposal.js';
import { measuredRingOf } from './ring-state.js';
import { solveRoundFor } from './round.js';

// What the usage adds to a run. All rings are measured together, as they may share disks.

/**
 * The proposals with the corrections that `evenFill` asks for, and with what their moves do to the disks. `tooFull` has
 * the disks for whose fill an earlier run was held, by `diskKey`.
 */
export function withUsage(
  given: readonly Proposal[],
  usage: Usage,
  tooFull: ReadonlySet<string>,
  options: RunOptions,
): Proposal[] {
  const measureAt = (now: number | undefined): Measurement =>
    measureDisks(
      given.map(({ stored, edited }) => measuredRingOf(stored, edited, usage, now)),
      usage,
      now,
    );
  const measured = measureAt(secondsOf(options.now));
  const limits = given.map(({ wanted }) => maxFillOf({ maxFill: options.maxFill ?? wanted.maxFill }));
  const { proposals, measurement } = evenOut(given, measured, limits, options);
  const emptying = proposals.map((own) => ({
    usage,
    sharedDisks: disksInService(proposals.filter((other) => other !== own)),
  }));
  const ways = proposals.map((proposal, ring) => wayOf(proposal, emptying[ring], options));
  const projection = project(measurement, ways);
  // A change that does not fit by stale figures stays held, as their ageing must not lift the hold.
  const byOldFigures =
    measurement.disks.some(({ doubt }) => doubt?.kind === 'stale' || doubt?.kind === 'postdated') &&
    project(measureAt(undefined), ways);
  const overfillOf = (ring: number): Finding[] => {
    const found = judgeFill(projection, ring, limits[ring]);
    const before = byOldFigures ? judgeFill(byOldFigures, ring, limits[ring]).filter(needsConsent) : [];
    return before.length > 0 && !found.some(needsConsent) ? before : found;
  };
  return proposals.map((proposal, ring) => ({
    ...proposal,
    disks: {
      emptying: emptying[ring],
      solved: ways[ring].solved,
      planned: ways[ring].planned,
      fill: fillOf(projection, ring, limits[ring]),
    },
    findings: [
      ...proposal.findings,
      ...overfillOf(ring),
      ...findUnjudgedFill(projection, ring, limits[ring], tooFull),
      ...asNotes(warnOfUsage(measurement, ring, limits[ring])),
    ],
  }));
}

/** The disks for whose fill this run is held. A disk stays on that list while its ring's fill cannot be judged. */
export function tooFullAfter(rings: readonly Decided[], earlier: ReadonlySet<string>): Set<string> {
  const disksHeldFor = (wanted: NoticeCode): string[] =>
    rings
      .filter(({ holds }) => holds.some(({ code }) => code === wanted))
      .flatMap(({ findings }) => findings.filter(({ code }) => code === wanted))
      .flatMap(({ devices }) => devices.map(diskKey));
  const unjudged = rings.some(({ fault }) => fault) ? [...earlier] : disksHeldFor('FILL_UNKNOWN');
  return new Set([...disksHeldFor('PAST_MAX_FILL'), ...unjudged.filter((key) => earlier.has(key))]);
}

function disksInService(rings: readonly Proposal[]): Set<string> {
  const devices = rings.flatMap(({ edited }) => edited.devices);
  return new Set(devices.filter((device) => isInService(device) && device.weight > 0).map(diskKey));
}

/** The moves whose effect on the fill is judged. They take a solve, which alone knows the forced ones. A faulty ring has none. */
function wayOf(proposal: Proposal, emptying: EmptyingOptions, options: RunOptions): Way & Solved {
  const { edited, fault, wanted } = proposal;
  const { ring } = edited;
  if (fault || !ring || isChangingPartPower(edited)) return { rounds: [] };
  const { now, onProgress } = options;
  const way = unlessRefused(() => {
    if (options.dryRun) {
      const planned = planWay(edited, { ...emptying, now, onProgress, tolerance: wanted.tolerance });
      return { ...planned.way, planned };
    }
    const solved = solveRoundFor(proposal, options);
    if (!solved) return wayOfRound(edited, edited, ring.provenance.remainingMoves ?? 0);
    const { table, remainingMoves } = solved.placement;
    return { ...wayOfRound(edited, { ...edited, ring: { ...ring, table } }, remainingMoves), solved };
  });
  return way ?? { rounds: [] };
}

export function warnOfNoUsage(
  { rings, accept }: Cluster,
  maxFill: number | undefined,
  reports?: DiskReports,
): StandingWarning[] {
  return warningsFrom({
    RECON_NOT_USAGE:
      (reports?.servers.size || reports?.hosts.size) &&
      'Name the reports as `usage` too. Otherwise no run tells of a disk that is full, and under `swift-recon` a drained disk leaves the ring before it is measured empty.',
    USAGE_NOT_GIVEN:
      rings.some((ring) => (maxFill ?? ring.maxFill ?? ring.evenFill) !== undefined) &&
      '`maxFill` and `evenFill` do nothing without `usage`, the file that says how full the disks are.',
  }).flatMap((warning) => unlessAccepted(warning, accept, { subject: SUBJECTS.RECON_NOT_USAGE }));
}

/**
 * Corrects the rings that have `evenFill`, the one with the most data first. A ring that shares disks with a corrected
 * one finds edits pending there, and so does not relieve the same disks again.
 */
function evenOut(
  given: readonly Proposal[],
  measured: Measurement,
  limits: readonly number[],
  options: RunOptions,
): { proposals: Proposal[]; measurement: Measurement } {
  const proposals = [...given];
  let measurement = measured;
  const bytesOf = (ring: number): number =>
    measured.rings[ring].replicaBytes * (given[ring].edited.ring?.table.cellCount ?? 0);
  for (const ring of [...given.keys()].sort((left, right) => bytesOf(right) - bytesOf(left))) {
    const { wanted, edited, fault, findings } = given[ring];
    const within = wanted.evenFill;
    if (within === undefined || fault || !edited.ring || !isChosen(wanted.name, options)) continue;
    const evened = unlessRefused(() => evenFillAmong(measurement, ring, { within, now: options.now }));
    // If the ring cannot be placed, its round reports that.
    if (!evened) continue;
    const { builder, report } = evened;
    const corrected = { ...measurement, rings: measurement.rings.with(ring, { ...measurement.rings[ring], builder }) };
    const overfill = builder === edited ? [] : warnOfOverfill(corrected, ring, limits[ring]);
    const isUrgent = [...measured.rings[ring].diskOf.values()].some(
      ({ figure }) => figure && figure.used > figure.size * limits[ring],
    );
    const warnings = [
      ...report.warnings.filter((warning) => isUrgent || !hasTrait(warning, 'routineWait')),
      ...overfill,
    ];
    const isMade = builder !== edited && overfill.length === 0;
    if (isMade) measurement = corrected;
    const rollback = isMade && standingRollbackOf(edited);
    const undoing = `\`evenFill\` corrects weights again after the rollback that made version ${rollback}. To stop that, take the key out.`;
    const notes = [...asNotes(warnings), ...finding('ROLLBACK_UNDONE', rollback && undoing, { kind: 'note' })];
    proposals[ring] = { ...given[ring], edited: isMade ? builder : edited, findings: [...findings, ...notes] };
  }
  return { proposals, measurement };
}

/** Warns of corrections that would overfill a disk. They are dropped and not held, as no operator asked for them. */
function warnOfOverfill(measurement: Measurement, ring: number, maxFill: number): Warning[] {
  const ways = measurement.rings.map(({ builder }, other) => ({
    rounds: [],
    rest: other === ring ? restOfWay(builder) : undefined,
  }));
  return warningsFrom({
    NO_ROOM_TO_EVEN:
      judgeFill(project(measurement, ways), ring, maxFill).length > 0 &&
      `\`evenFill\` makes no correction, as that would take the emptiest disks past the max fill of ${percent(maxFill)}. Add disks, or raise \`maxFill\`.`,
  });
}
