import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Agent, createServer, get } from 'node:http';
import { join } from 'node:path';
import { encodeRing } from 'ring-builder';
import { watchRing } from 'ring-reader';
import { askQuorum } from 'ring-reader/store';
import { built, grid, range } from '../support/rings.js';
import { figure, median, ratio, startTable } from './measure.js';

/** The process's CPU time for each request, in nanoseconds. Requests are made one after another. */
async function cpuTimeOf(request, keys) {
  const started = process.cpuUsage();
  for (const key of keys) await request(key);
  const { user, system } = process.cpuUsage(started);
  return (1000 * (user + system)) / keys.length;
}

export async function benchQuorum({ folder, runs }) {
  const path = join(folder, 'quorum.ring');
  writeFileSync(path, encodeRing(built(grid(5, 10, 20), { partPower: 17 }).ring));
  const watcher = await watchRing(path, { intervalMs: Infinity });
  const server = createServer((_, response) => response.end('answer'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const target = { host: '127.0.0.1', port: server.address().port, agent: new Agent({ keepAlive: true }) };
  const overHttp = () =>
    new Promise((resolve, reject) =>
      get(target, (response) => response.resume().on('end', resolve)).on('error', reject),
    );

  const printRow = startTable('`askQuorum`, for three replicas', ['Answers', '`askQuorum`', '`Promise.all`', 'Cost']);
  for (const [name, ask, count] of [
    ['Ready at once', async ({ id }) => id, 200_000],
    ['From a local HTTP server', overHttp, 2000],
  ]) {
    const keys = range(count).map((number) => `photos/${number}.jpg`);
    const samples = [];
    // The first run warms the code up.
    for (const _ of range(runs + 1)) {
      const own = await cpuTimeOf((key) => askQuorum(watcher, key, ask), keys);
      samples.push([own, await cpuTimeOf((key) => Promise.all(watcher.current.inFlight.readFrom(key).map(ask)), keys)]);
    }
    const [own, bare] = [0, 1].map((side) => median(samples.slice(1).map((sample) => sample[side] / 1000)));
    printRow([name, figure(own, ' µs'), figure(bare, ' µs'), ratio(own, bare)]);
  }
  server.close().closeAllConnections();
  watcher.close();
}
