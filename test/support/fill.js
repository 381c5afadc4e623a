import { createHash } from 'node:crypto';
import { evenFill, loadUsage } from 'ring-builder';
import { hoursLater, range, rowsOf, START, settled, total } from './rings.js';

export const TB = 1e12;

/** Log-normal sizes with a mean of about 1, the same for the same seed. */
export function partitionSizes(count, sigma, seed = 1) {
  const uniform = (index) => (createHash('md5').update(`${seed}/${index}`).digest().readUInt32BE() + 0.5) / 2 ** 32;
  const normal = (index) =>
    Math.sqrt(-2 * Math.log(uniform(2 * index))) * Math.cos(2 * Math.PI * uniform(2 * index + 1));
  return range(count).map((index) => Math.exp(sigma * normal(index) - sigma ** 2 / 2));
}

/** The same sizes in bytes, such that the builder's disks are this full on average. A weight is a size in TB. */
export function scaledTo(fill, builder, sizes) {
  const bytes = (fill * total(builder.devices.map(({ weight }) => weight)) * TB) / builder.replicas / total(sizes);
  return sizes.map((size) => Math.round(size * bytes));
}

/** What each device holds once all of its replicas have arrived. A drained one is taken to have 10 TB. */
export function disksOf(builder, sizes) {
  const used = new Map();
  for (const [partition, row] of rowsOf(builder).entries()) {
    for (const id of row) used.set(id, (used.get(id) ?? 0) + sizes[partition]);
  }
  return builder.devices.map(({ id, host, device, weight }) => ({
    id,
    host,
    device,
    used: used.get(id) ?? 0,
    size: (weight || 10) * TB,
  }));
}

export const usageCsv = (disks, time) =>
  [
    `host,device,used,size${time ? ',time' : ''}`,
    ...disks.map(({ host, device, used, size }) =>
      [host, device, Math.round(used), Math.round(size), ...(time ? [time.toISOString()] : [])].join(),
    ),
  ].join('\n');

export const measured = (disks, measuredAt = START) => loadUsage(usageCsv(disks), { measuredAt, name: 'usage.csv' });

/** Every device with the same fill. */
export const evenly = (devices, fill) =>
  devices.map(({ host, device, weight }) => ({ host, device, used: fill * weight * TB, size: weight * TB }));

export const fillOn = ({ used, size }) => used / size;
export const meanFill = (disks) => total(disks.map(({ used }) => used)) / total(disks.map(({ size }) => size));
/** How far the fullest disk is above the mean, as a part of that. */
export const overshootOf = (disks) => Math.max(...disks.map(fillOn)) / meanFill(disks) - 1;

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
export const messageOf = ({ warnings }, wanted) => warnings.find(({ code }) => code === wanted)?.message;

/** Measures, corrects and rebalances, a day at a time, until `evenFill` does nothing more. */
export async function evenOut(start, sizes, { firstDay = 1 } = {}) {
  const first = disksOf(start, sizes);
  const line = meanFill(first) * 1.03;
  const bytesAbove = total(first.map(({ used, size }) => Math.max(0, used - line * size)));
  let [builder, bytesMoved] = [start, 0];
  for (let passes = 0; ; passes++) {
    const now = hoursLater(24 * (firstDay + passes));
    const disks = disksOf(builder, sizes);
    const corrected = evenFill(builder, await measured(disks, now), { now });
    if (corrected.report.outcome !== 'corrected') {
      const [before, after] = [first, disks].map(overshootOf);
      return { builder, report: corrected.report, passes, before, after, cost: bytesMoved / bytesAbove, now };
    }
    const old = rowsOf(builder);
    builder = settled(corrected.builder, { now });
    bytesMoved += total(
      rowsOf(builder).map(
        (row, partition) => row.filter((id) => !old[partition].includes(id)).length * sizes[partition],
      ),
    );
  }
}
