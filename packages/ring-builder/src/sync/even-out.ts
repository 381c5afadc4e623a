import type { Builder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import type { Warning } from '../errors.js';
import { BuilderError, orRefusal, warningsFrom } from '../errors.js';
import { evenFillAmong } from '../operations/even-fill/even-fill.js';
import type { Measurement } from '../reports/fill/measurement.js';
import { project } from '../reports/fill/projection.js';
import { restOfWay } from '../reports/fill/transfers.js';
import { asFindings } from '../review/finding.js';
import { judgeFill } from '../review/overfill.js';
import { standingRollbackOf } from '../review/undone-rollback.js';
import { percent } from '../words.js';
import type { Proposal } from './proposal.js';

export interface EvenOutOptions extends ClockOptions {
  /** The rings that this run syncs. */
  names: readonly string[];
  /** By ring: its max fill. */
  limits: readonly number[];
}

/** Under a timer, most runs wait for a new measurement or for moves to arrive, which is no news unless a disk is too full. */
const WAITS = ['USAGE_SPENT', 'DATA_MOVING'];

/**
 * Corrects the rings that have `evenFill`, the one with the most data first. A ring that shares disks with a corrected
 * one finds edits pending there, and so does not relieve the same disks again.
 */
export function evenOut(
  given: readonly Proposal[],
  measured: Measurement,
  options: EvenOutOptions,
): { proposals: Proposal[]; measurement: Measurement } {
  const proposals = [...given];
  let measurement = measured;
  const bytesOf = (ring: number): number =>
    measured.rings[ring].replicaBytes * (given[ring].edited.ring?.table.cellCount ?? 0);
  for (const ring of [...given.keys()].sort((left, right) => bytesOf(right) - bytesOf(left))) {
    const { wanted, edited, fault, findings } = given[ring];
    const within = wanted.evenFill;
    if (within === undefined || fault || !edited.ring || !options.names.includes(wanted.name)) continue;
    const evened = orRefusal(() => evenFillAmong(measurement, ring, { within, now: options.now }));
    // A ring that cannot be placed says so itself.
    if (evened instanceof BuilderError) continue;
    const { builder, report } = evened;
    const corrected = { ...measurement, rings: measurement.rings.with(ring, { ...measurement.rings[ring], builder }) };
    const overfill = builder === edited ? [] : warnOfOverfill(corrected, ring, options.limits[ring]);
    const isUrgent = [...measured.rings[ring].diskOf.values()].some(
      ({ figure }) => figure && figure.used > figure.size * options.limits[ring],
    );
    const warnings = [...report.warnings.filter(({ code }) => isUrgent || !WAITS.includes(code)), ...overfill];
    const isMade = builder !== edited && overfill.length === 0;
    if (isMade) measurement = corrected;
    proposals[ring] = {
      ...given[ring],
      edited: isMade ? builder : edited,
      findings: [...findings, ...asFindings('note', [...warnings, ...(isMade ? warnOfRollback(edited) : [])])],
    };
  }
  return { proposals, measurement };
}

/** Corrections that would be held are not made, as nobody asked for just these. */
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

function warnOfRollback(builder: Builder): Warning[] {
  const version = standingRollbackOf(builder);
  return warningsFrom({
    ROLLBACK_UNDONE:
      version &&
      `\`evenFill\` corrects weights again after the rollback that made version ${version}. To stop that, take the key out.`,
  });
}
