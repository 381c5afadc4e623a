import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { addDevices, configure, importSwift, parseFile, plan, removeDevices, setWeight, statusOf } from 'ring-builder';
import { askSwift } from '../support/python.js';
import { built, grid, host, range, total } from '../support/rings.js';
import { swiftWords } from './commands.js';
import { freshFolder, ratio, runIn, startTable, swift } from './measure.js';

const PART_POWER = 14;
export const MOST_ROUNDS = 20;
const USUAL = grid(4, 4, 8);
const hosts = (zone, first, count, options) => range(count).flatMap((number) => host(zone, first + number, 8, options));

const CHANGES = [
  { name: 'New disk', add: host(1, 1, 9).slice(8) },
  { name: 'New host', add: hosts(1, 5, 1) },
  { name: 'New host in each zone', add: range(4).flatMap((zone) => hosts(zone + 1, 5, 1)) },
  { name: 'New zone', add: hosts(5, 1, 4) },
  { name: 'New region', add: grid(2, 4, 8, { region: 2 }) },
  { name: 'One zone grows to a third', add: hosts(1, 5, 2) },
  { name: '2 zones become 3', devices: grid(2, 4, 8), add: hosts(3, 1, 4) },
  { name: 'New host, with 3 zones', devices: grid(3, 4, 8), add: hosts(1, 5, 1) },
  { name: 'Drain a host', weigh: ['z1-10.1.1.1', 0] },
  { name: 'Dead disk', remove: 'd5' },
  { name: "Double a host's weight", weigh: ['z2-10.1.2.1', 200] },
  { name: 'New host, 10+4 erasure code', replicas: 14, add: hosts(1, 5, 1) },
];

function changeOurs(builder, { add, weigh, remove }) {
  if (add) return addDevices(builder, add);
  return weigh ? setWeight(builder, ...weigh) : removeDevices(builder, remove);
}

function swiftEdit({ add, weigh, remove }) {
  if (add) return ['add', ...swiftWords(add)];
  return weigh ? ['set_weight', ...weigh, '--yes'] : ['remove', remove];
}

/** Leaves a settled builder of Swift's, with as much overload as full spread takes. */
export function buildWithSwift(path, { devices, partPower, replicas }) {
  for (const words of [
    ['create', partPower, replicas, 1],
    ['set_overload', '1000%'],
    ['add', ...swiftWords(devices)],
  ])
    runIn(dirname(path), swift(path, ...words));
  askSwift('roll_out', { path, most_rounds: MOST_ROUNDS });
}

/** Swift builds and settles the starting ring, and we import it, so both change the very same table. */
function runSwift(folder, change) {
  const { devices = USUAL, replicas = 3 } = change;
  const path = join(freshFolder(folder), 'object.builder');
  buildWithSwift(path, { devices, partPower: PART_POWER, replicas });
  const start = importSwift(readFileSync(path)).builder;
  runIn(folder, swift(path, ...swiftEdit(change)));
  const rounds = askSwift('roll_out', { path, most_rounds: MOST_ROUNDS });
  return { start, rounds, quality: statusOf(parseFile(readFileSync(path)).builder).quality };
}

export function benchQuality({ folder, withSwift }) {
  const columns = [
    'Change',
    'Our moves',
    'Rounds',
    'Imbalance',
    "Swift's moves",
    'Rounds',
    'Imbalance',
    'Ratio of moves',
  ];
  const printRow = startTable(`Moves until settled, at part power ${PART_POWER}`, columns);
  const cells = (moves, rounds, { balance }) => [moves.toLocaleString('en'), rounds, `${balance.toFixed(2)}%`];
  for (const change of CHANGES) {
    const peer = withSwift ? runSwift(join(folder, 'quality'), change) : undefined;
    const start =
      peer?.start ?? built(change.devices ?? USUAL, { partPower: PART_POWER, replicas: change.replicas ?? 3 });
    const { report } = plan(changeOurs(configure(start, { minPartHours: 0 }), change));
    const peerRounds = peer?.rounds.length === MOST_ROUNDS ? `${MOST_ROUNDS}+` : peer?.rounds.length;
    const peerCells = peer ? cells(total(peer.rounds), peerRounds, peer.quality) : ['absent', '-', '-'];
    printRow([
      change.name,
      ...cells(report.moves, report.rounds.length, report.after),
      ...peerCells,
      ratio(peer && total(peer.rounds), report.moves),
    ]);
  }
}
