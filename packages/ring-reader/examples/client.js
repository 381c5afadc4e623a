// A client for the nodes of node.js.
import { request } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { watchRing } from 'ring-reader';

export async function call({ host, port }, route, argument = null) {
  const sent = request({ host, port, path: route, method: 'POST' }).end(JSON.stringify(argument));
  const response = await new Promise((resolve, reject) => sent.on('response', resolve).on('error', reject));
  if (response.statusCode !== 200) throw new Error(`${host}:${port}${route}: ${await text(response)}`);
  return json(response);
}

/** Asks all of the devices, and gives the answers if more than half of `replicas` came. */
async function askAll(devices, replicas, route, argument) {
  const results = await Promise.allSettled(devices.map((device) => call(device, route, argument)));
  const answers = results.filter(({ status }) => status === 'fulfilled').map(({ value }) => value);
  if (answers.length <= replicas / 2) throw new Error(`Only ${answers.length} of ${devices.length} devices answered.`);
  return answers;
}

export async function connect(ringFile) {
  const watcher = await watchRing(ringFile);
  const writes = new Set();
  return {
    async put(key, value) {
      const object = { key, value, stamp: performance.timeOrigin + performance.now() };
      const write = askAll(watcher.current.inFlight.writeTo(key), watcher.current.replicas, '/put', object);
      writes.add(write);
      await write.finally(() => writes.delete(write));
    },

    /** New owners may not have an object yet, so the old ones are asked too. */
    async get(key) {
      const copies = await askAll(watcher.current.inFlight.readFrom(key), watcher.current.replicas, '/get', key);
      return copies.filter(Boolean).sort((left, right) => right.stamp - left.stamp)[0]?.value;
    },

    /** A ring version such that no write under an earlier one is still on its way. */
    async version() {
      const { version } = watcher.current;
      await Promise.allSettled(writes);
      return version;
    },

    close: () => watcher.close(),
  };
}
