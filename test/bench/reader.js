import { statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { addDevices, configure, encodeRing, readBuilder, readRing, rebalance } from 'ring-builder';
import { askSwift } from '../support/python.js';
import { grid, host, range } from '../support/rings.js';
import { inRepository } from '../support/tools.js';
import { prepare } from './commands.js';
import { swiftNames } from './keys.js';
import { figure, median, ours, ratio, runIn, startTable, swift } from './measure.js';
import { STANDARD } from './standard.js';

/** The median of each measurement. They take turns, so that a slow spell of the machine falls on all alike. */
function inTurns(runs, measurements) {
  const rounds = range(runs).map(() => Object.values(measurements).map((measure) => measure()));
  return Object.fromEntries(
    Object.keys(measurements).map((name, index) => [name, median(rounds.map((round) => round[index])) ?? undefined]),
  );
}

function buildRing(folder, settings, swiftFolder) {
  const own = join(folder, `${settings.hash}-${settings.partPower}`);
  prepare(own, settings, swiftFolder);
  runIn(own, ours('rebalance', 'x.builder'));
  return join(own, 'x.ring');
}

function askScript(script, folder, ...args) {
  return JSON.parse(runIn(folder, [process.execPath, inRepository(`test/bench/${script}`), ...args]).stdout);
}

function benchStalls(paths, runs) {
  const printRow = startTable('The longest stall of the event loop while `watchRing` takes a new ring', [
    'Ring',
    'Stall, with the first handoff',
    '`parseRing`',
    'Ratio',
  ]);
  for (const [name, path] of Object.entries(paths)) {
    const [folder, ring] = [dirname(path), readRing(path)];
    for (const version of [1, 2]) writeFileSync(join(folder, `${version}.ring`), encodeRing({ ...ring, version }));
    const samples = range(runs).map(() => askScript('stall.js', folder, folder));
    const [stallMs, parseMs] = ['stallMs', 'parseMs'].map((key) => median(samples.map((sample) => sample[key])));
    printRow([name, figure(stallMs, ' ms'), figure(parseMs, ' ms'), ratio(parseMs, stallMs)]);
  }
}

/** On the standard ring, while a new host of 24 disks fills in each zone. */
function benchInFlight(standardPath, runs) {
  const folder = dirname(standardPath);
  const zones = [...new Set(STANDARD.map(({ zone }) => zone))];
  const builder = configure(readBuilder(join(folder, 'x.builder')), { minPartHours: 1 });
  const { ring } = rebalance(
    addDevices(
      builder,
      zones.flatMap((zone) => host(zone, 99, 24)),
    ),
  ).builder;
  writeFileSync(join(folder, 'growing.ring'), encodeRing(ring));
  const ask = (name) => () => askScript('in-flight.js', folder, name, 'growing.ring');
  const names = ['isQuorum', 'readFrom', 'old host', 'old disk', 'new host', 'new disk'];
  const times = inTurns(runs, Object.fromEntries(names.map((name) => [name, ask(name)])));
  const printRow = startTable(`The reader, with ${figure(ring.inFlight.partition.length)} moves in flight`, [
    'Work',
    'Time',
    'Beside',
    'Its time',
    'Cost',
  ]);
  for (const [work, own, beside, other, unit] of [
    ['`isQuorum`', 'isQuorum', '`readFrom`', 'readFrom', ' ns'],
    ["First `workFor` of an old host's disks", 'old host', 'one of them', 'old disk', ' ms'],
    ["First `workFor` of a new host's 24 disks", 'new host', 'one of them', 'new disk', ' ms'],
  ])
    printRow([work, figure(times[own], unit), beside, figure(times[other], unit), ratio(times[own], times[other])]);
}

export function benchReader({ folder, withSwift, runs }) {
  const swiftFolder = withSwift ? join(folder, 'swift') : undefined;
  buildRing(folder, { devices: STANDARD, hash: 'murmur3', partPower: 17 });
  const standardPath = buildRing(folder, { devices: STANDARD, hash: 'murmur3', partPower: 20 });
  buildRing(folder, { devices: STANDARD, hash: 'md5', partPower: 20 }, swiftFolder);
  if (swiftFolder) runIn(swiftFolder, swift('object.builder', 'rebalance', 1));
  const path = swiftFolder && join(swiftFolder, 'object.ring.gz');

  const contender =
    (name, partPower = 20) =>
    () =>
      askScript('contenders.js', folder, name, folder, partPower);
  const names = [
    'consistent-hash',
    'murmur3',
    'lookupInto',
    'lookupBatch',
    'murmur3 floor',
    'hashring',
    'md5',
    'md5 floor',
    'load',
  ];
  const times = inTurns(runs, {
    smallFloor: contender('murmur3 floor', 17),
    small: contender('murmur3', 17),
    ...Object.fromEntries(names.map((name) => [name, contender(name)])),
    swiftLoad: () => path && askSwift('time_load', { path }),
    swiftLookup: () => path && askSwift('time_lookups', { path, names: swiftNames(200_000) }),
  });

  const printRow = startTable(
    "The reader, on the standard ring. A lookup's floor is the hash plus a bare read of the table",
    ['Work', 'ring-reader', 'Floor', 'Peer', "Peer's figure", 'Ratio'],
  );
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
    report(`\`${method}\`, murmur3`, own, times['murmur3 floor'], `${peer}, one node`, times[peer], ' ns');
  report(
    '`lookup`, murmur3, at part power 17',
    times.small,
    times.smallFloor,
    'consistent-hash, one node',
    times['consistent-hash'],
    ' ns',
  );
  for (const peer of ['consistent-hash', 'hashring']) reportMurmur3('lookup', times.murmur3, peer);
  for (const method of ['lookupInto', 'lookupBatch']) reportMurmur3(method, times[method], 'consistent-hash');
  report('`lookup`, md5', times.md5, times['md5 floor'], "Swift's `get_nodes`", times.swiftLookup, ' ns');
  report('`loadRing`, first call', times.load, 0, "Swift's `Ring()`", times.swiftLoad, ' ms');
  const leastBytes = (3 * 2 ** 20 * Math.log2(STANDARD.length)) / 8;
  report(
    'File size',
    statSync(standardPath).size / 1000,
    leastBytes / 1000,
    "Swift's ring.gz",
    path && statSync(path).size / 1000,
    ' kB',
  );

  benchInFlight(standardPath, runs);

  const largePath = buildRing(folder, { devices: grid(10, 50, 20), hash: 'murmur3', partPower: 23 });
  benchStalls({ '2^20 × 3 on 1,000 devices': standardPath, '2^23 × 3 on 10,000 devices': largePath }, runs);
}
