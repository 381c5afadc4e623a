// A storage node for one device. It remembers nothing but its objects, so it may start at any moment of a change.
// Usage: node node.js RING_FILE_OR_URL DEVICE_ID PORT FOLDER
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { watchRing } from 'ring-reader';

const [ringSource, deviceId, port, folder] = process.argv.slice(2);
const watcher = await watchRing(ringSource);
mkdirSync(folder, { recursive: true });

/** One file for each partition, which makes it a unit to copy or drop. A line is { key, stamp, value }. */
const fileOf = (partition) => `${folder}/${Number(partition)}`;

function store(object) {
  appendFileSync(fileOf(watcher.current.partitionOf(object.key)), `${JSON.stringify(object)}\n`);
  return true;
}

/** The newest stamp wins, so copies and writes may arrive in any order. */
function objectsIn(partition) {
  const lines = existsSync(fileOf(partition))
    ? readFileSync(fileOf(partition), 'utf8').split('\n').filter(Boolean)
    : [];
  const objects = lines.map((line) => JSON.parse(line)).sort((left, right) => left.stamp - right.stamp);
  return [...new Map(objects.map((object) => [object.key, object])).values()];
}

const work = () => watcher.current.inFlight.workFor(Number(deviceId));

/** Copies from every source, as any one of them may have missed a write. */
async function fetchNewPartitions() {
  const { fetch: wanted } = work();
  for (const { partition, from } of wanted) {
    for (const { host, port } of from) {
      const response = await fetch(`http://${host}:${port}/partition`, { method: 'POST', body: String(partition) });
      for (const object of await response.json()) store(object);
    }
  }
  return wanted.map(({ partition }) => partition);
}

const ROUTES = {
  // For clients. A write is never refused for being in the wrong place: its sender may have another version.
  '/put': store,
  '/get': (key) => objectsIn(watcher.current.partitionOf(key)).find((object) => object.key === key) ?? null,
  // For other nodes.
  '/partition': objectsIn,
  // For whoever rolls a ring out.
  '/version': () => watcher.current.version,
  '/fetch': fetchNewPartitions,
  '/drop': () => work().drop.map(({ partition }) => rmSync(fileOf(partition), { force: true }) ?? partition),
  '/objects': () => readdirSync(folder).flatMap(objectsIn),
};

createServer(async (request, response) => {
  try {
    response.end(JSON.stringify(await ROUTES[request.url](await json(request))));
  } catch (error) {
    response.writeHead(500).end(String(error));
  }
}).listen(Number(port), '127.0.0.1', () => console.log('ready'));
