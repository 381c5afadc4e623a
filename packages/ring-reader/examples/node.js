// A storage node for one device, which keeps its objects in memory.
// Usage: node node.js RING_FILE DEVICE_ID PORT
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { watchRing } from 'ring-reader';

const [ringFile, deviceId, port] = process.argv.slice(2);
const watcher = await watchRing(ringFile);

/** Partition → key → { key, stamp, value }. Filing by partition makes each one a unit to copy or drop. */
const partitions = new Map();
const objectsIn = (partition) => [...(partitions.get(partition)?.values() ?? [])];

/** The newest stamp wins, so copies and writes may arrive in any order. */
function store(object) {
  const partition = watcher.current.partitionOf(object.key);
  const objects = partitions.get(partition) ?? new Map();
  if (object.stamp > (objects.get(object.key)?.stamp ?? -Infinity)) objects.set(object.key, object);
  partitions.set(partition, objects);
  return true;
}

/** Copies from every old owner, as any one of them may have missed a write. */
async function fetchNewPartitions() {
  const { fetch: work } = watcher.transition.workFor(Number(deviceId));
  for (const { partition, from } of work) {
    for (const { host, port } of from) {
      const response = await fetch(`http://${host}:${port}/partition`, { method: 'POST', body: String(partition) });
      for (const object of await response.json()) store(object);
    }
  }
  return work.map(({ partition }) => partition);
}

function dropOldPartitions() {
  const { drop } = watcher.transition.workFor(Number(deviceId));
  for (const { partition } of drop) partitions.delete(partition);
  return drop.map(({ partition }) => partition);
}

const ROUTES = {
  // For clients. A write is never refused for being in the wrong place: its sender may have another version.
  '/put': store,
  '/get': (key) => partitions.get(watcher.current.partitionOf(key))?.get(key) ?? null,
  // For other nodes.
  '/partition': objectsIn,
  // For whoever rolls a ring out.
  '/version': () => watcher.current.version,
  '/fetch': fetchNewPartitions,
  '/drop': dropOldPartitions,
  '/objects': () => [...partitions.keys()].flatMap(objectsIn),
};

createServer(async (request, response) => {
  try {
    response.end(JSON.stringify(await ROUTES[request.url](await json(request))));
  } catch (error) {
    response.writeHead(500).end(String(error));
  }
}).listen(Number(port), '127.0.0.1', () => console.log('ready'));
