// What clients and nodes share: asking a quorum, and keeping up with the ring.
import { request } from 'node:http';
import { json } from 'node:stream/consumers';

const CALL_TIMEOUT_MS = 10_000;

/** A node's answer to a sender whose ring is older than its own. */
export class Behind extends Error {
  constructor(version) {
    super(`The node has version ${version}, which is newer.`);
    this.version = version;
  }
}

/** Every request names the ring's version, and the id of the device that it is meant for. */
async function call(ring, { id, host, port }, route, argument) {
  const sent = request({ host, port, path: route, method: 'POST', signal: AbortSignal.timeout(CALL_TIMEOUT_MS) });
  sent.end(JSON.stringify({ ring: ring.id, version: ring.version, id, argument }));
  const response = await new Promise((resolve, reject) => sent.on('response', resolve).on('error', reject));
  const body = await json(response);
  if (response.statusCode === 409) throw new Behind(body.version);
  if (response.statusCode !== 200) throw new Error(`Device ${id} at ${host}:${port}: ${body.error}`);
  return body.result;
}

/**
 * Asks all of the devices, and gives their answers as soon as `isEnough(ids)`. The slower ones still get the request.
 * It fails at once if a node is ahead, as answers under two versions do not add up.
 */
export function ask(ring, devices, route, argument, isEnough) {
  return new Promise((resolve, reject) => {
    const answers = new Map();
    const check = () => isEnough([...answers.keys()]) && resolve([...answers.values()]);
    const calls = devices.map(async (device) => {
      try {
        answers.set(device.id, await call(ring, device, route, argument));
        check();
      } catch (error) {
        if (error instanceof Behind) reject(error);
        return error.message;
      }
    });
    check();
    Promise.all(calls).then((failures) => reject(new Error(`No quorum. ${failures.filter(Boolean).join('; ')}`)));
  });
}

/** Gives a function that looks for a newer ring if the watcher's is older than a version. Its callers share one look. */
export function catchingUp(watcher) {
  let look;
  return async (version) => {
    if (watcher.current.version >= version) return;
    look ??= watcher.reload().finally(() => {
      look = undefined;
    });
    await look;
  };
}

/** An object is { key, count, writer, value }. Without a value it is a tombstone. The writer only breaks ties. */
export function isNewer(object, other) {
  return !other || object.count > other.count || (object.count === other.count && object.writer > other.writer);
}
