import { countReplicas } from 'ring-reader/internal';
import { isKnown } from '../../analysis/fill/disks.js';
import type { Measurement } from '../../analysis/fill/measurement.js';
import { measureDisks } from '../../analysis/fill/measurement.js';
import { warnOfFigures } from '../../analysis/fill/usage-warnings.js';
import { tidy } from '../../analysis/state/quality.js';
import type { Builder } from '../../builder/builder.js';
import { requireRing } from '../../builder/builder.js';
import type { ClockOptions } from '../../builder/clock.js';
import { secondsOf } from '../../builder/clock.js';
import { spentPass, withCorrection } from '../../builder/corrections.js';
import { isDown } from '../../builder/health.js';
import { wantedTerms } from '../../builder/to-terms.js';
import { largest, sum } from '../../collections.js';
import type { Usage } from '../../model/usage.js';
import { checkPart } from '../../model/usage.js';
import type { Warning } from '../../notices/errors.js';
import { BuilderError, warningsFrom } from '../../notices/errors.js';
import type { Layout } from '../../placement/rules/layout.js';
import { createLayout } from '../../placement/rules/layout.js';
import { printable } from '../../text/safe-text.js';
import type { FillReading } from './readiness.js';
import { describeMotion, describeWandering, isLastPassUnfinished, passOf, streakBefore } from './readiness.js';
import type { Candidate } from './relief.js';
import { correctionsFor, fillOn, meanFill, planRelief } from './relief.js';
import { groupsIn, standingOf, warnOfFullFences, warnOfUnrelieved } from './relief-groups.js';

export interface EvenFillOptions extends ClockOptions {
  /** How far above the mean fill a disk may be, as a part of that mean. The default is 0.03. */
  within?: number;
}

export interface EvenFillReport {
  /** `even`: no disk is above the line of `mean` × (1 + `within`). `declined`: a warning says why nothing was done. */
  outcome: 'corrected' | 'even' | 'declined';
  within: number;
  /** `mean` and `fullest` are fractions of a disk's size. */
  mean: number;
  fullest: number;
  disksAboveLine: number;
  bytesAboveLine: number;
  /** How many disks shed replicas under the new corrections, how many take them, and how many replicas move. */
  senders: number;
  receivers: number;
  replicasToMove: number;
  warnings: Warning[];
}

const DEFAULT_WITHIN = 0.03;
/** A disk that one pass left above the line sheds this many standard deviations more in the next. */
const LATER_MARGIN = 1;

/** Corrects the weights of the disks that are too far above the mean fill, and of the emptiest. A rebalance then moves the replicas. */
export function evenFill(
  builder: Builder,
  usage: Usage,
  options: EvenFillOptions = {},
): { builder: Builder; report: EvenFillReport } {
  requireRing(builder);
  const measurement = measureDisks([{ builder }], usage, secondsOf(options.now));
  if (!measurement.disks.some((disk) => isKnown(disk) || disk.doubt)) {
    throw new BuilderError(
      'NO_MATCH',
      `${printable(usage.name)} has no figure for any disk of this ring. Its hosts and devices must be named as the ring names them.`,
    );
  }
  const { builder: evened, report } = evenFillAmong(measurement, 0, options);
  return { builder: evened, report: { ...report, warnings: [...report.warnings, ...warnOfFigures(measurement, 0)] } };
}

/** Like `evenFill`, for one of several rings that may share disks. `place` is its index in the measurement. */
export function evenFillAmong(
  measurement: Measurement,
  place: number,
  options: EvenFillOptions,
): { builder: Builder; report: EvenFillReport } {
  const within = checkPart(options.within ?? DEFAULT_WITHIN, 'distance from the mean');
  const { builder } = measurement.rings[place];
  const layout = createLayout(wantedTerms(builder));
  const disks = candidatesIn(measurement, place, layout);
  const mean = meanFill(disks) || 0;
  const above = disks.map(({ used, size }) => used - mean * (1 + within) * size).filter((bytes) => bytes >= 1);
  const found = {
    within,
    mean: tidy(mean),
    fullest: tidy(largest(disks, fillOn)),
    disksAboveLine: above.length,
    bytesAboveLine: Math.round(sum(above, Number)),
  };
  const unchanged = (outcome: EvenFillReport['outcome'], warnings: Warning[]): ReturnType<typeof evenFill> => ({
    builder,
    report: { outcome, ...found, senders: 0, receivers: 0, replicasToMove: 0, warnings },
  });
  if (!measurement.disks.some(isKnown)) return unchanged('declined', []);
  if (above.length === 0) return unchanged('even', []);

  const reading: FillReading = {
    // A date in the future must not pass for one after the last moves.
    usage: { ...measurement.usage, measuredAt: Math.min(measurement.usage.measuredAt, secondsOf(options.now)) },
    within,
    disks,
    overshoot: found.fullest / mean - 1,
    excess: found.bytesAboveLine / sum(disks, ({ used }) => used),
    scatter: measurement.scatter,
  };
  const early = warnOfEarlyReading(measurement, place, reading);
  if (early.length > 0) return unchanged('declined', early);

  const groups = groupsIn(layout, disks, within);
  const kept = warnOfFullFences(groups, mean);
  const ofGroups = { ...reading, ...standingOf(groups) };
  const wandering = describeWandering(builder.lastFillPass, ofGroups);
  if (wandering) return unchanged('declined', [...warningsFrom({ FILL_WANDERS: wandering }), ...kept]);

  const margin = streakBefore(builder.lastFillPass, ofGroups) > 0 ? LATER_MARGIN * reading.scatter : 0;
  const plans = groups.map((group) => planRelief(group.disks, group, margin));
  const changes = new Map(plans.flatMap((plan) => [...plan]));
  const warnings = [...kept, ...warnOfUnrelieved(groups, changes)];
  if (changes.size === 0) return unchanged('declined', warnings);

  const factors = new Map(plans.flatMap((plan) => [...correctionsFor(plan, layout.terms.tolerance)]));
  const devices = builder.devices.map((device) => withCorrection(device, factors.get(device.id) ?? device.correction));
  const shed = [...changes.values()].filter((change) => change < 0);
  return {
    builder: { ...builder, devices, lastFillPass: passOf(builder.lastFillPass, ofGroups, changes) },
    report: {
      outcome: 'corrected',
      ...found,
      senders: shed.length,
      receivers: changes.size - shed.length,
      replicasToMove: -sum(shed, Number),
      warnings,
    },
  };
}

/** Drops every correction. The usage that the newest ring was corrected for is still not acted on again. */
export function clearCorrections(builder: Builder): Builder {
  if (builder.devices.every(({ correction }) => correction === undefined)) return builder;
  return {
    ...builder,
    devices: builder.devices.map((device) => withCorrection(device, undefined)),
    lastFillPass: spentPass(builder.ring?.provenance.correctedFor),
  };
}

function candidatesIn({ rings, scaleOf }: Measurement, place: number, { ideal, deviceOf }: Layout): Candidate[] {
  const { builder, diskOf, replicaBytes } = rings[place];
  const held = countReplicas(requireRing(builder).table);
  return builder.devices.flatMap((device) => {
    const disk = diskOf.get(device.id);
    if (!disk?.figure || device.weight === 0 || isDown(device) || ideal[deviceOf[device.id]] === 0) return [];
    const { used, size } = disk.figure;
    // A disk that is too full again after a correction has a few very large replicas, and sheds ordinary ones.
    const scale = device.correction === undefined ? scaleOf(disk) : Math.min(1, scaleOf(disk));
    return {
      device,
      used,
      size,
      held: held[device.id],
      ideal: ideal[deviceOf[device.id]],
      replicaBytes: replicaBytes * scale,
    };
  });
}

function warnOfEarlyReading({ rings }: Measurement, place: number, reading: FillReading): Warning[] {
  const { builder, diskOf } = rings[place];
  const { usage } = reading;
  const name = printable(usage.name);
  if (builder.lastFillPass?.digest === usage.digest) {
    return warningsFrom({
      USAGE_SPENT: `The figures of ${name} have been acted on. Measure again once the moves are over.`,
    });
  }
  const own = new Set(diskOf.values());
  const neighbours = rings.filter(
    (ring) => ring.builder.ring && [...ring.diskOf.values()].some((disk) => own.has(disk)),
  );
  const motion =
    neighbours.map((ring) => describeMotion(ring, usage.measuredAt)).find(Boolean) ??
    (isLastPassUnfinished(builder.lastFillPass, reading) &&
      'the disks that the last pass relieved have not shrunk yet');
  return warningsFrom({
    DATA_MOVING: motion && `${name} is not acted on, as ${motion}. Measure again once the moves are over.`,
  });
}
