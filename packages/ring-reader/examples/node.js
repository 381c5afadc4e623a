// A storage node for all of the disks at one host and port. README.md has its options.
import { existsSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { watchRing } from 'ring-reader';
import { Host } from './host.js';
import { Mover } from './mover.js';
import { catchingUp } from './quorum.js';

const REQUIRED = ['ring', 'host', 'port', 'folder', 'reports'];
const { values: options } = parseArgs({
  options: {
    ...Object.fromEntries(REQUIRED.map((name) => [name, { type: 'string' }])),
    'first-start': { type: 'boolean' },
    'follow-seconds': { type: 'string', default: '1' },
    'repair-seconds': { type: 'string', default: '3600' },
  },
});
for (const name of REQUIRED) if (!options[name]) stop(`The option --${name} is missing.`);

function stop(message) {
  console.error(message);
  process.exit(2);
}

mkdirSync(options.folder, { recursive: true });
// The cache keeps the node from going back to an older version in a restart, so it must not serve without it.
const watcher = await watchRing(options.ring, {
  cacheFile: join(options.folder, 'newest.ring'),
  onError: ({ code, message }) => (code === 'CACHE_UNWRITABLE' ? stop(message) : console.error(message)),
});
const catchUp = catchingUp(watcher);
const address = { host: options.host, port: Number(options.port) };
const host = new Host(address, options.folder);
if (options['first-start']) host.takeOn(watcher.current, () => true);

const ROUTES = new Map([
  ['/get', (disk, ring, key) => disk.get(ring, key)],
  ['/put', (disk, ring, object) => disk.put(ring, object)],
  ['/partition', (disk, ring, partition) => disk.objectsIn(ring, partition)],
]);

/** The fence: a request is answered only under the very version that its sender has. Gives a status and a body. */
async function answer(route, { ring: ringId, version, id, argument }) {
  if (ringId !== watcher.current.id || !ROUTES.has(route)) return [400, { error: 'Unknown ring or request.' }];
  await catchUp(version);
  const ring = watcher.current;
  if (ring.version > version) return [409, { version: ring.version }];
  if (ring.version !== version) return [503, { error: `Version ${version} has not reached this node.` }];
  const device = host.devices(ring).find((own) => own.id === id);
  if (!device) return [503, { error: 'Its disk is not here.' }];
  return [200, { result: ROUTES.get(route)(host.diskOf(device), ring, argument) }];
}

createServer(async (request, response) => {
  const [status, body] = await json(request)
    .then((message) => answer(request.url, message))
    .catch((error) => [500, { error: error.message }]);
  response.writeHead(status).end(JSON.stringify(body));
}).listen(address, () => console.log('ready'));

async function repeat(seconds, work) {
  for (;;) {
    await sleep(1000 * seconds);
    if (!existsSync(join(options.folder, 'paused'))) await work().catch((error) => console.error(error.message));
  }
}

const mover = new Mover(watcher, host, options.reports);
repeat(options['follow-seconds'], () => mover.follow());
repeat(options['repair-seconds'], () => mover.repair());
