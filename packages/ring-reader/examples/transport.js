// JSON over HTTP. It carries the sender's stamp to the fence, and a StaleRing back.
import { createServer, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { StaleRing } from 'ring-reader/store';

const SILENCE_MS = 10_000;

export async function call({ id, host, port }, ring, route, argument, signal) {
  const sent = request({ host, port, path: route, method: 'POST', timeout: SILENCE_MS, signal });
  sent.on('timeout', () => sent.destroy(new Error('The node does not answer.')));
  sent.end(JSON.stringify({ stamp: { ringId: ring.id, version: ring.version, deviceId: id }, argument }));
  const response = await new Promise((resolve, reject) => sent.on('response', resolve).on('error', reject));
  const body = await json(response);
  if (response.statusCode === 409) throw new StaleRing(body.version);
  if (response.statusCode !== 200) throw new Error(body.error);
  return body.result;
}

/** Resolves once it listens. */
export function serve(address, answer) {
  const server = createServer(async (request, response) => {
    try {
      const { stamp, argument } = await json(request);
      response.end(JSON.stringify({ result: await answer(request.url, stamp, argument) }));
    } catch (error) {
      response.writeHead(error instanceof StaleRing ? 409 : 503);
      response.end(JSON.stringify({ error: error.message, version: error.version }));
    }
  });
  return new Promise((resolve) => server.listen(address, resolve));
}
