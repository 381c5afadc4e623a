// The ways in which a usage file goes wrong. Each takes the true rows, and the names of the disks to lie about.

import { nameOf } from './measured-site.js';
import { hoursLater } from './rings.js';

const changing = (change) => (rows, names) => rows.flatMap((row) => (names.has(nameOf(row)) ? change(row) : row));

/** A size is judged by its peers', so most of those must be true. */
const resizing = (change) => (rows, names) =>
  changing(change)(rows, new Set([...names].slice(0, (rows.length - 1) / 2.5)));

export const LIES = {
  missing: changing(() => []),
  negative: changing((row) => ({ ...row, used: -9e12 })),
  garbled: changing((row) => ({ ...row, used: '4,8,x' })),
  stale: changing((row) => ({ ...row, time: hoursLater(-30, row.time) })),
  postdated: changing((row) => ({ ...row, time: hoursLater(9000, row.time) })),
  'the root file system': resizing((row) => ({ ...row, used: 1e9, size: 5e10 })),
  'in the wrong unit': resizing((row) => ({ ...row, size: row.size * 1024 })),
  contradicted: changing((row) => [row, { ...row, used: 1e9 }]),
  unmounted: changing((row) => ({ ...row, used: 'unmounted' })),
  'all stale': (rows) => rows.map((row) => ({ ...row, time: hoursLater(-30, row.time) })),
  'no rows': () => [],
};

export function writeRows(site, rows) {
  const lines = rows.map(({ host, device, used, size, time }) => [host, device, used, size, time.toISOString()]);
  site.folder.write('usage.csv', [['host', 'device', 'used', 'size', 'time'], ...lines].join('\n'));
}

/** Measures the site, and returns the rows that it has written. */
export function trueRows(site, used) {
  return site
    .measure(used)
    .map((disk) => ({ ...disk, used: Math.round(disk.used), time: hoursLater(site.hour + 1.5) }));
}
