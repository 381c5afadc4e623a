import { join } from 'node:path';
import { grid, racked } from '../support/rings.js';
import { figure, ours, ratio, runIn, startTable, timeCommand } from './measure.js';
import { moreHosts, prepareBuilder } from './standard.js';

const HOSTS = grid(5, 200, 1);

const WORK = [
  { name: '5 zones of 200 hosts', devices: HOSTS },
  { name: '… with moves in flight to 10 more', devices: HOSTS, added: moreHosts(1, 201, 10, 1) },
  { name: 'One zone, with no racks to go by', devices: HOSTS.map((device) => ({ ...device, zone: 1 })) },
  {
    name: '8+3 at 2^18, in 50 racks',
    devices: racked(HOSTS, 20),
    partPower: 18,
    flags: '--erasure-code 8+3 --levels region,zone,rack,host',
  },
];

export function benchStopping({ folder: root, runs }) {
  const printRow = startTable('Batches for 1,000 hosts', ['Ring', 'Batches', '`--batches`', '`show`', 'Ratio']);
  const folder = join(root, 'stopping');
  for (const work of WORK) {
    prepareBuilder(folder, work);
    runIn(folder, ours('set-min-part-hours', 'x.builder', 24));
    runIn(folder, ours('rebalance', 'x.builder'));
    const ask = ours('ok-to-stop', 'x.builder', '--batches', '--json');
    const { batches } = JSON.parse(runIn(folder, ask).stdout);
    const [own, show] = [ask, ours('show', 'x.builder')].map((command) => timeCommand(folder, command, runs).ms);
    printRow([work.name, batches.length, figure(own, ' ms'), figure(show, ' ms'), ratio(own, show)]);
  }
}
