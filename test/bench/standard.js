import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { grid, host, range, toCsv } from '../support/rings.js';
import { freshFolder, ours, runIn } from './measure.js';

export const STANDARD = grid(5, 10, 20);

export const moreHosts = (zone, first, count, disks = 20) =>
  range(count).flatMap((number) => host(zone, first + number, disks));

/**
 * Leaves x.builder one rebalance short of the work: a first build, or with `added`, a change.
 * `flags` go to `create`, and each of `rules` to `set-rule`.
 */
export function prepareBuilder(folder, work) {
  const { devices, added, partPower = 20, replicas = 3, hash = 'md5', flags = `--replicas ${replicas}` } = work;
  const run = (line) => runIn(folder, ours(...line.split(' ')));
  const apply = (listed) => {
    writeFileSync(join(folder, 'devices.csv'), toCsv(listed));
    run('apply x.builder devices.csv');
  };
  freshFolder(folder);
  run(`create x.builder --part-power ${partPower} --min-part-hours 0 --hash ${hash} ${flags}`);
  apply(devices);
  for (const rule of work.rules ?? []) run(`set-rule x.builder ${rule}`);
  if (!added) return;
  run('rebalance x.builder');
  apply([...devices, ...added]);
}
