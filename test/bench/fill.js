import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseInventory } from 'ring-builder';
import { codesOf, evenOut, partitionSizes, scaledTo } from '../support/fill.js';
import { built, grid, range, total } from '../support/rings.js';
import { startTable } from './measure.js';

const SIGMAS = [0.6, 1, 1.5];
const SHARED_CLUSTERS = ['four-rows-564', 'two-rooms-1131'];

function clusters() {
  const shared = SHARED_CLUSTERS.map((name) => [
    name,
    join(process.env.RING_SHARED_DIR ?? '', 'clusters', `${name}.csv`),
  ])
    .filter(([, path]) => existsSync(path))
    .map(([name, path]) => [
      name,
      parseInventory(readFileSync(path, 'utf8')).devices.filter(({ weight }) => weight > 0),
    ]);
  return [['3 zones, 120 disks', grid(3, 5, 8)], ['5 zones, 960 disks', grid(5, 16, 12)], ...shared];
}

/** Each row is the range over `runs` sets of log-normal partition sizes, with at least 100 partitions on every disk. */
export async function benchFill({ runs }) {
  const printRow = startTable('`even-fill --within 3%`, until it does nothing more', [
    'Cluster',
    'Replicas a disk',
    'σ',
    'Fullest above the mean',
    'Afterwards',
    'Passes',
    'Bytes moved ÷ above the line',
    'Even',
    'Otherwise',
  ]);
  for (const [name, devices] of clusters()) {
    const weights = devices.map(({ weight }) => weight);
    const partPower = Math.ceil(Math.log2((100 * total(weights)) / Math.min(...weights) / 3));
    const start = built(devices, { partPower: partPower });
    for (const sigma of SIGMAS) {
      const results = [];
      for (const seed of range(runs)) {
        results.push(await evenOut(start, scaledTo(0.1, start, partitionSizes(2 ** start.partPower, sigma, seed))));
      }
      const span = (field, show) => {
        const values = results.map((result) => result[field]);
        return [...new Set([Math.min(...values), Math.max(...values)].map(show))].join('–');
      };
      const percent = (field) => `${span(field, (value) => (100 * value).toFixed(1))}%`;
      printRow([
        name,
        Math.round((3 * 2 ** start.partPower) / devices.length),
        sigma,
        percent('before'),
        percent('after'),
        span('passes', String),
        span('cost', (value) => value.toFixed(2)),
        `${results.filter(({ report }) => report.outcome === 'even').length} of ${runs}`,
        [...new Set(results.flatMap(({ report }) => codesOf(report)))].join(', ') || '-',
      ]);
    }
  }
}
