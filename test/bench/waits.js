import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toCsv } from '../support/rings.js';
import { figure, freshFolder, ours, ratio, runIn, startTable, timeCommand } from './measure.js';
import { moreHosts, prepareBuilder, STANDARD } from './standard.js';

const CLUSTER_FILE = `inventory: devices.csv
defaults: { partPower: 20 }
rings:
  account: { port: 6202 }
  container: { port: 6201 }
  object: {}
  object-1: {}
`;

export function benchWaits({ folder: root, runs }) {
  const printRow = startTable('Plans and idle syncs, on the standard ring', [
    'Work',
    'Time',
    'Beside',
    'Time',
    'Ratio',
  ]);
  const folder = join(root, 'waits');
  const compare = (name, line, besideName, besideLine) => {
    const [own, beside] = [line, besideLine].map((words) => timeCommand(folder, ours(...words.split(' ')), runs).ms);
    printRow([name, figure(own, ' ms'), besideName, figure(beside, ' ms'), ratio(own, beside)]);
  };

  prepareBuilder(folder, { devices: STANDARD, added: moreHosts(6, 1, 10) });
  compare(
    '`plan` for a sixth zone at `--max-moves 0.25%`',
    'plan x.builder --max-moves 0.25%',
    'the same in one round',
    'plan x.builder',
  );

  writeFileSync(join(freshFolder(folder), 'devices.csv'), toCsv(STANDARD));
  writeFileSync(join(folder, 'cluster.yaml'), CLUSTER_FILE);
  runIn(folder, ours('sync', 'cluster.yaml', '--create'));
  compare('`sync` of four rings with nothing due', 'sync cluster.yaml', 'one `show`', 'show object.builder');
}
