// A storage node for all of the disks at one host and port. README.md has its options.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { watchRing } from 'ring-reader';
import { Fence, Mover } from 'ring-reader/store';
import { writeDurably } from './disk.js';
import { Host } from './host.js';
import { call, serve } from './transport.js';

const REQUIRED = ['ring', 'host', 'port', 'folder', 'reports'];
const { values: options } = parseArgs({
  options: {
    ...Object.fromEntries(REQUIRED.map((name) => [name, { type: 'string' }])),
    'first-start': { type: 'boolean' },
    'follow-seconds': { type: 'string', default: '10' },
    'repair-seconds': { type: 'string', default: '3600' },
  },
});
for (const name of REQUIRED.filter((required) => !options[required])) {
  console.error(`The option --${name} is missing.`);
  process.exit(2);
}

const address = { host: options.host, port: Number(options.port) };
const host = new Host(address, options.folder);
const onError = ({ message }) => console.error(message);

mkdirSync(options.folder, { recursive: true });
const watcher = await watchRing(options.ring, { cacheFile: join(options.folder, 'newest.ring'), onError });
const fence = new Fence(watcher, address, { prepare: (device, ring) => host.prepare(device, ring) });
if (options['first-start']) for (const device of fence.devicesIn(watcher.current)) host.adopt(device);
host.wipeDrainedDisks(watcher.current);
watcher.subscribe((ring) => watcher.isCached && host.wipeDrainedDisks(ring));

const ROUTES = new Map([
  ['/get', (device, ring, key) => host.diskOf(device).get(ring, key)],
  ['/put', (device, ring, object) => host.diskOf(device).put(ring, object)],
  ['/partition', (device, ring, partition) => host.diskOf(device).objectsIn(ring, partition)],
]);

await serve(address, (route, stamp, argument) => {
  if (!ROUTES.has(route)) throw new Error('Unknown request.');
  return fence.answer(stamp, (device, ring) => ROUTES.get(route)(device, ring, argument));
});

function unlessPaused(callback) {
  return (...args) => {
    if (existsSync(join(options.folder, 'paused'))) throw new Error('The node is paused.');
    return callback(...args);
  };
}

const mover = new Mover(fence, {
  fetch: unlessPaused((from, ring, partition, signal) => call(from, ring, '/partition', partition, signal)),
  save: ROUTES.get('/put'),
  partitions: unlessPaused((device, ring) => host.diskOf(device).partitions(ring)),
  drop: (device, ring, partition) => host.diskOf(device).drop(ring, partition),
  report: unlessPaused((row) =>
    writeDurably(
      join(options.reports, `${row.ring}-${row.host}-${row.port}-${row.device}.json`),
      JSON.stringify([row]),
    ),
  ),
  intervalMs: 1000 * options['follow-seconds'],
  onError,
});
console.log('ready');

for (;;) {
  await sleep(1000 * options['repair-seconds']);
  await mover.repair();
}
