import type { Table } from 'ring-reader/internal';
import { indexById, NO_DEVICE } from 'ring-reader/internal';
import type { EstimateOptions } from '../analysis/difference/estimate.js';
import { pairRings } from '../analysis/difference/ring-pair.js';
import { isKnown } from '../analysis/fill/disks.js';
import type { FillReport } from '../analysis/fill/fill-report.js';
import { fillOf, maxFillOf } from '../analysis/fill/fill-report.js';
import type { FillOptions, Measurement } from '../analysis/fill/measurement.js';
import { measureDisks } from '../analysis/fill/measurement.js';
import { project } from '../analysis/fill/projection.js';
import type { Way } from '../analysis/fill/transfers.js';
import { restOfWay, transfersBetween } from '../analysis/fill/transfers.js';
import { warnOfUsage } from '../analysis/fill/usage-warnings.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { builderFromRing } from '../builder/from-ring.js';
import type { BuilderDevice } from '../builder/health.js';
import { asDead, asDraining } from '../builder/health.js';
import { largest, sum } from '../collections.js';
import type { Usage } from '../model/usage.js';
import type { Warning } from '../notices/errors.js';
import { splitPartitions } from '../placement/tables.js';
import { warningsFor } from './finding.js';
import { judgeFill } from './overfill.js';

/** How full a series of rounds leaves a ring's disks, and the warnings about that. */
export interface FillReview {
  fill: FillReport;
  warnings: Warning[];
}

/** Assumes that no other ring has data on this ring's disks. */
export function reviewWay(builder: Builder, way: Way, usage: Usage, options: FillOptions & ClockOptions): FillReview {
  const { measuredRing } = options;
  const maxFill = maxFillOf(options);
  const projection = project(measureDisks([{ builder, measuredRing }], usage, secondsOf(options.now)), [way]);
  return {
    fill: fillOf(projection, 0, maxFill),
    warnings: [
      ...warningsFor('plan', judgeFill(projection, 0, maxFill)),
      ...warnOfUsage(projection.measurement, 0, maxFill),
    ],
  };
}

export function withFill<Report extends { fill: FillReport | null; warnings: Warning[] }>(
  report: Report,
  review: FillReview | undefined,
): Report {
  return review ? { ...report, fill: review.fill, warnings: [...report.warnings, ...review.warnings] } : report;
}

/** How full the disks are, and will be once every device has its share. It does not run the solver. */
export function assessFill(builder: Builder, options: FillOptions & ClockOptions & { usage: Usage }): FillReview {
  return reviewWay(builder, { rounds: [], rest: restOfWay(builder) }, options.usage, options);
}

/** An estimate of time needs a data size beside the bandwidth. If none is given, this takes it from the usage. */
export function withMeasuredSize<Options extends EstimateOptions & FillOptions>(
  builder: Builder,
  options: Options,
): Options {
  const { usage, measuredRing, bandwidth } = options;
  if (!usage || bandwidth === undefined) return options;
  const [{ replicaBytes }] = measureDisks([{ builder, measuredRing }], usage, undefined).rings;
  return withStoredSize(options, replicaBytes * (builder.ring?.table.cellCount ?? 0));
}

/** Sets the data size to `bytes`, unless one is given. With no data, it drops the bandwidth, so no time is estimated. */
export function withStoredSize<Options extends EstimateOptions>(
  options: Options,
  bytes: number | null | undefined,
): Options {
  if (bytes === undefined || options.bandwidth === undefined || options.dataSize !== undefined) return options;
  return bytes ? { ...options, dataSize: bytes } : { ...options, bandwidth: undefined };
}

/** The disks may have been measured under either ring. The figures are taken for the first, unless they clearly fit the second. */
export function reviewFillBetween(
  before: PublishedRing,
  after: PublishedRing,
  options: FillOptions & ClockOptions,
): FillReview | undefined {
  const { usage } = options;
  if (!usage) return undefined;
  const { builder, table } = lineUp(before, after);
  const ring = requireRing(builder);
  const arrived = { ...builder, ring: { ...ring, table, inFlight: undefined } };
  const [then, now] = [builder, arrived].map((one) => measureDisks([{ builder: one }], usage, undefined));
  const given = { ...options, measuredRing: undefined };
  const round = transfersBetween(builder, ring.table, table);
  if (misfitOf(now) >= misfitOf(then) / 2) return reviewWay(builder, { rounds: [round] }, usage, given);
  const review = reviewWay(arrived, { rounds: [] }, usage, given);
  const bytes = Math.round(sum(Array.from(round.gained), Number) * now.rings[0].replicaBytes);
  return { ...review, fill: { ...review.fill, bytesToCopy: bytes, bytesInFirstRound: bytes } };
}

function misfitOf({ disks, rings: [{ replicaBytes }] }: Measurement): number {
  return sum(disks.filter(isKnown), ({ figure, held }) => (figure.used - held[0] * replicaBytes) ** 2);
}

/** The first ring as a builder with the second's devices pending, and the second's table in that builder's ids. */
function lineUp(before: PublishedRing, after: PublishedRing): { builder: Builder; table: Table } {
  const { pairs, dead, partPower, matchedBy } = pairRings(before, after);
  const wanted = builderFromRing(after);
  const wantedById = indexById(wanted.devices);
  const idOf = new Uint16Array(NO_DEVICE + 1).fill(NO_DEVICE);
  let freeId = largest(before.devices, ({ id }) => id) + 1;
  const devices = pairs.flatMap((pair, place): BuilderDevice | [] => {
    if (!pair.after) {
      const gone = pair.before && asDraining({ ...pair.before, state: 'active' });
      return gone ? (dead[place] ? asDead(gone) : gone) : [];
    }
    idOf[pair.after.id] = pair.before?.id ?? (matchedBy === 'id' ? pair.after.id : freeId++);
    return { ...wantedById[pair.after.id], id: idOf[pair.after.id] };
  });
  const [old, table] = [before, after].map((ring) => splitPartitions(ring.table, partPower));
  const ring = old === before.table ? before : { ...before, table: old, inFlight: undefined };
  return {
    builder: { ...wanted, partPower, devices: devices.sort((left, right) => left.id - right.id), ring },
    table: { ...table, cells: table.cells.map((id) => idOf[id]) },
  };
}
