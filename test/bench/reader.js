import { statSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../support/rings.js';
import { askSwift, inRepository } from '../support/tools.js';
import { prepare, STANDARD } from './commands.js';
import { swiftNames } from './keys.js';
import { figure, median, ours, ratio, runIn, startTable, swift } from './measure.js';

/** The median of each measurement. They take turns, so that a slow spell of the machine falls on all alike. */
function inTurns(runs, measurements) {
  const rounds = range(runs).map(() => Object.values(measurements).map((measure) => measure()));
  return Object.fromEntries(
    Object.keys(measurements).map((name, index) => [name, median(rounds.map((round) => round[index])) ?? undefined]),
  );
}

export function benchReader({ folder, withSwift, runs }) {
  const swiftFolder = withSwift ? join(folder, 'swift') : undefined;
  for (const hash of ['murmur3', 'md5']) {
    prepare(join(folder, hash), { devices: STANDARD, hash }, swiftFolder);
    runIn(join(folder, hash), ours('rebalance', 'x.builder'));
  }
  if (swiftFolder) runIn(swiftFolder, swift('object.builder', 'rebalance', 1));
  const path = swiftFolder && join(swiftFolder, 'object.ring.gz');

  const contender = (name) => () =>
    JSON.parse(runIn(folder, [process.execPath, inRepository('test/bench/contenders.js'), name, folder]).stdout);
  const names = [
    'murmur3',
    'consistent-hash',
    'lookupInto',
    'lookupBatch',
    'murmur3 alone',
    'hashring',
    'md5',
    'md5 alone',
    'load',
  ];
  const times = inTurns(runs, {
    ...Object.fromEntries(names.map((name) => [name, contender(name)])),
    swiftLoad: () => path && askSwift('time_load', { path }),
    swiftLookup: () => path && askSwift('time_lookups', { path, names: swiftNames(200_000) }),
  });

  const printRow = startTable('The reader, on the standard ring', [
    'Work',
    'ring-reader',
    'Floor',
    'Peer',
    "Peer's figure",
    'Ratio',
  ]);
  const report = (work, own, floor, peerName, peer, unit) =>
    printRow([
      work,
      figure(own, unit),
      floor ? figure(floor, unit) : '-',
      peerName,
      figure(peer, unit),
      ratio(peer, own),
    ]);

  const reportMurmur3 = (method, own, peer) =>
    report(`\`${method}\`, murmur3`, own, times['murmur3 alone'], `${peer}, one node`, times[peer], ' ns');
  for (const peer of ['consistent-hash', 'hashring']) reportMurmur3('lookup', times.murmur3, peer);
  for (const method of ['lookupInto', 'lookupBatch']) reportMurmur3(method, times[method], 'consistent-hash');
  report('`lookup`, md5', times.md5, times['md5 alone'], "Swift's `get_nodes`", times.swiftLookup, ' ns');
  report('`loadRing`, first call', times.load, 0, "Swift's `Ring()`", times.swiftLoad, ' ms');
  const leastBytes = (3 * 2 ** 20 * Math.log2(STANDARD.length)) / 8;
  report(
    'File size',
    statSync(join(folder, 'murmur3/x.ring')).size / 1000,
    leastBytes / 1000,
    "Swift's ring.gz",
    path && statSync(path).size / 1000,
    ' kB',
  );
}
