// Times one use of a ring's moves in flight, in a process of its own. Usage: in-flight.js NAME RING_FILE
import { loadRing } from 'ring-reader';
import { swiftNames } from './keys.js';

const [name, path] = process.argv.slice(2);
const ring = await loadRing(path);
const { inFlight } = ring;

function millisecondsOf(work) {
  const started = performance.now();
  millisecondsOf.kept = work();
  return performance.now() - started;
}

/** Nanoseconds for each key, after a pass that warms the code up. All of a key's devices have answered. */
function timeKeys(use) {
  const keys = swiftNames(500_000).map((parts) => ['', ...parts].join('/'));
  const answers = keys.map((key) => inFlight.readFrom(key).map(({ id }) => id));
  const partitions = keys.map((key) => ring.partitionOf(key));
  const pass = () => keys.reduce((count, key, place) => count + Number(use(key, partitions[place], answers[place])), 0);
  return ([pass, pass].map(millisecondsOf)[1] * 1e6) / keys.length;
}

function timeWork({ host }, count) {
  const devices = ring.devicesAt({ host }).slice(0, count);
  return millisecondsOf(() => devices.map(({ id }) => inFlight.workFor(id)));
}

const TIMES = {
  isQuorum: () => timeKeys((_, partition, ids) => inFlight.isQuorum(partition, ids)),
  readFrom: () => timeKeys((key) => inFlight.readFrom(key).length),
  'old host': () => timeWork(ring.devices[0]),
  'old disk': () => timeWork(ring.devices[0], 1),
  'new host': () => timeWork(ring.devices.at(-1)),
  'new disk': () => timeWork(ring.devices.at(-1), 1),
};
console.log(JSON.stringify(TIMES[name]()));
