import { statSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../support/rings.js';
import { askSwift, inRepository } from '../support/tools.js';
import { prepare, STANDARD } from './commands.js';
import { swiftNames } from './keys.js';
import { figure, median, ours, ratio, runIn, startTable, swift } from './measure.js';

export function benchReader({ folder, withSwift, runs }) {
  const swiftFolder = withSwift ? join(folder, 'swift') : undefined;
  for (const hash of ['murmur3', 'md5']) {
    prepare(join(folder, hash), { devices: STANDARD, hash }, swiftFolder);
    runIn(join(folder, hash), ours('rebalance', 'x.builder'));
  }
  if (swiftFolder) runIn(swiftFolder, swift('object.builder', 'rebalance', 1));
  const path = swiftFolder && join(swiftFolder, 'object.ring.gz');

  const contender = (name) =>
    JSON.parse(runIn(folder, [process.execPath, inRepository('test/bench/contenders.js'), name, folder, runs]).stdout);
  const nanoseconds = (name) => median(contender(name) ?? []);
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

  const [lookup, hashAlone, consistentHash] = ['murmur3', 'murmur3 alone', 'consistent-hash'].map(nanoseconds);
  report('`lookup`, murmur3', lookup, hashAlone, 'consistent-hash, one node', consistentHash, ' ns');
  report('`lookup`, murmur3', lookup, hashAlone, 'hashring, one node', nanoseconds('hashring'), ' ns');
  for (const name of ['lookupInto', 'lookupBatch'])
    report(`\`${name}\`, murmur3`, nanoseconds(name), hashAlone, 'consistent-hash, one node', consistentHash, ' ns');
  const getNodes = path && median(askSwift('time_lookups', { path, names: swiftNames(200_000), runs }));
  report('`lookup`, md5', nanoseconds('md5'), nanoseconds('md5 alone'), "Swift's `get_nodes`", getNodes, ' ns');

  const swiftLoad = path && median(range(runs).map(() => askSwift('time_load', { path })));
  report(
    '`loadRing`, first call',
    median(range(runs).map(() => contender('load'))),
    0,
    "Swift's `Ring()`",
    swiftLoad,
    ' ms',
  );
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
