import { join } from 'node:path';
import { figure, median, ours, runIn, startTable, timeOnce } from './measure.js';
import { moreHosts, prepareBuilder, STANDARD } from './standard.js';

const ADD_HOST = { devices: STANDARD, added: moreHosts(1, 11, 1) };
const run = (folder, line) => runIn(folder, ours(...line.split(' ')));

/** Each `prepare` leaves x.builder one rebalance short of the work. */
const WORK = {
  'Add a host, with even leaders': (folder) => prepareBuilder(folder, { ...ADD_HOST, flags: '--leaders even' }),
  '… then its replicas arrive, and lead': (folder) => run(folder, 'rebalance x.builder'),
  '… then two of the five zones are preferred': (folder) => {
    run(folder, 'rebalance x.builder');
    run(folder, 'set-leaders x.builder zone=1,zone=2');
  },
  '… and then all again': (folder) => {
    run(folder, 'rebalance x.builder');
    run(folder, 'set-leaders x.builder even');
  },
};

/** Each run of the work follows one that adds a host without the setting. */
export function benchLeaders({ folder: root, runs }) {
  const printRow = startTable('Leaders, over adding a host without them', [
    'Work',
    'CPU time',
    'Ratio',
    'Memory',
    'Ratio',
  ]);
  const [plain, folder] = ['plain', 'leaders'].map((name) => join(root, name));
  prepareBuilder(plain, ADD_HOST);
  for (const [name, prepare] of Object.entries(WORK)) {
    prepare(folder);
    const pairs = Array.from({ length: runs }, () =>
      [plain, folder].map((place) => timeOnce(place, ours('rebalance', 'x.builder'))),
    );
    const cellsFor = (field, unit) => [
      figure(median(pairs.map(([, own]) => own[field])), unit),
      figure(median(pairs.map(([peer, own]) => own[field] / peer[field])), '×'),
    ];
    printRow([name, ...cellsFor('cpuMs', ' ms'), ...cellsFor('megabytes', ' MB')]);
  }
}
