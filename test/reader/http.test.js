import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { loadRing, watchRing } from 'ring-reader';
import { expect, onTestFinished, vi } from 'vitest';
import { eventually, test } from '../support/harness.js';
import { sending, serve } from '../support/ring-servers.js';
import { range } from '../support/rings.js';
import { inRepository, mustRun } from '../support/tools.js';
import { threeVersions, watching } from '../support/watching.js';

const [v1, v2] = threeVersions();
const GZIP = { 'content-encoding': 'gzip' };
const OLD_FILE = { etag: '"same"', 'last-modified': new Date(0).toUTCString() };
const redirectTo = (location) => sending('', { location }, 302);
const cutShort = (body, headers) => (response) =>
  response.writeHead(200, headers).write(body.subarray(0, 300), () => response.destroy());
const endless = (chunk, headers) => (response) => {
  const more = (error) => error || response.write(chunk, (failure) => setImmediate(more, failure));
  response.writeHead(200, headers);
  more();
};

/** Fails if any part of the error shows the word that all credentials here contain. */
async function failureOf(url, options) {
  const withCredentials = `${url.replace('//', '//SESAME:SESAME@')}?key=SESAME`;
  const error = await loadRing(withCredentials, { headers: { 'x-token': 'SESAME' }, ...options }).catch((it) => it);
  expect(inspect(error, { depth: null, showHidden: true })).not.toMatch(/SESAME|rawPacket/);
  return error;
}

/** Notes the watcher's waits, which at the default interval are long and not whole. All but the last are cut short. */
function noteWaits(count) {
  const [waits, realTimeout] = [[], setTimeout];
  const timers = vi.spyOn(globalThis, 'setTimeout').mockImplementation((callback, delayMs, ...rest) => {
    const isPoll = delayMs > 20_000 && !Number.isInteger(delayMs);
    return realTimeout(callback, isPoll && waits.push(delayMs) < count ? 0 : delayMs, ...rest);
  });
  onTestFinished(() => timers.mockRestore());
  return waits;
}

function runNode(folder, program, args, env) {
  return folder.start(process.execPath, ['--input-type=module', '-e', program, ...args], {
    cwd: inRepository('test'),
    env: { ...env },
  });
}

test.for([
  ['an error page', 'UNREADABLE', sending('<h1>SESAME</h1>', {}, 503)],
  ['an error page with status 200', 'NOT_A_RING', sending('<h1>SESAME</h1>')],
  ['a 304 that was not asked for', 'UNREADABLE', sending('', {}, 304)],
  ['a body cut short', 'UNREADABLE', cutShort(v2, { 'content-length': v2.length })],
  ['a compressed body cut short', 'UNREADABLE', cutShort(gzipSync(v2), GZIP)],
  ['half of a ring', 'DAMAGED', sending(v2.subarray(0, 300))],
  ['false gzip', 'UNREADABLE', sending(v2, GZIP)],
  ['an unknown encoding', 'UNREADABLE', sending(v2, { 'content-encoding': 'SESAME' })],
  ['two encodings', 'UNREADABLE', sending(gzipSync(gzipSync(v2)), { 'content-encoding': 'gzip, gzip' })],
  ['an echo of the request', 'UNREADABLE', ({ socket }, { url }) => socket.end(url)],
  ['an upgrade', 'UNREADABLE', sending('', { connection: 'upgrade', upgrade: 'other' }, 101)],
  ['a loop of redirects', 'UNREADABLE', redirectTo('/x.ring?key=SESAME')],
  ['a redirect to a file', 'UNREADABLE', redirectTo('file:///SESAME')],
  ['a length past the cap', 'TOO_LARGE', (response) => response.writeHead(200, { 'content-length': 1e6 }).write('a')],
  ['an endless body', 'TOO_LARGE', endless(Buffer.alloc(5000))],
  ['a body that inflates past the cap', 'TOO_LARGE', sending(gzipSync(Buffer.alloc(1e6)), GZIP)],
  [
    'an endless body that inflates to nothing',
    'TOO_LARGE',
    endless(Buffer.concat(range(200).map(() => gzipSync(''))), GZIP),
  ],
])('%s is reported once as %s, and the watcher recovers', async ([, code, answer]) => {
  const server = await serve(sending(v1));
  const { watcher, errors } = await watching(server.url, { intervalMs: Infinity, maxBytes: 50_000 });
  server.answer = answer;
  expect([await watcher.reload(), await watcher.reload(), errors]).toEqual([false, false, [code]]);
  const error = await failureOf(server.url, { maxBytes: 50_000 });
  expect(error).toMatchObject({ code, message: expect.stringContaining(`${server.url}: `) });
  expect(error.message).not.toContain('took more');
  server.answer = sending(brotliCompressSync(v2), { 'content-encoding': 'br' });
  expect([await watcher.reload(), watcher.current.version]).toEqual([true, 2]);
});

test.for([
  ['before its headers', () => {}],
  ['in its body', (response) => response.write(v1.subarray(0, 300))],
  ['in a compressed body', (response) => response.writeHead(200, GZIP).write(gzipSync(v1).subarray(0, 300))],
  ['in a body of no stated length', ({ socket }) => socket.write('HTTP/1.0 200 OK\r\n\r\nring')],
])('a server that stalls %s runs out of time', async ([, answer]) => {
  expect(await failureOf((await serve(answer)).url, { timeoutMs: 150 })).toMatchObject({
    code: 'UNREADABLE',
    message: expect.stringContaining('more than 150 ms'),
  });
});

test('bad options and URLs are refused without showing credentials', async () => {
  const server = await serve(sending(v1));
  const badHeaders = [{ a: 'SESAME\n' }, { 'a: SESAME': '' }, { a: undefined }, new Map([['a', 'SESAME']]), 'SESAME'];
  for (const options of [...badHeaders.map((headers) => ({ headers })), { timeoutMs: 0 }, { maxBytes: Number.NaN }]) {
    expect((await failureOf(server.url, options)).code).toBe('BAD_ARGUMENT');
  }
  for (const url of [server.url.replace('http', 'htp'), 'http://127.0.0.1:port/']) {
    expect((await failureOf(url)).code).toBe('UNREADABLE');
  }
  expect(server.requests).toEqual([]);
});

test('a file may be named by a URL, and capped too', async ({ folder }) => {
  const url = pathToFileURL(folder.write('x.ring', v1));
  expect((await loadRing(url, { maxBytes: v1.length })).version).toBe(1);
  await expect(watchRing(url, { maxBytes: v1.length - 1 })).rejects.toMatchObject({ code: 'TOO_LARGE' });
});

test('credentials follow a redirect within their origin, and never leave it', async () => {
  const other = await serve(sending(v1));
  const server = await serve((response, { url }) => redirectTo(url === '/moved' ? other.url : '/moved')(response));
  await loadRing(server.url.replace('//', '//a:b@'), { headers: { 'X-Token': 'c' } });
  const sent = [...server.requests, ...other.requests].map(({ headers }) => [
    headers.authorization,
    headers['x-token'],
  ]);
  expect(sent).toEqual([...range(2).map(() => [`Basic ${btoa('a:b')}`, 'c']), [undefined, undefined]]);
});

test('https needs a trusted certificate, and is never left for http', async ({ folder }) => {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=rings';
  mustRun('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], { cwd: folder.root });
  const plain = await serve(sending(v1));
  const server = await serve(
    (response, { url }) => (url.endsWith('?plain') ? redirectTo(plain.url) : sending(v1))(response),
    {
      key: folder.read('key'),
      cert: folder.read('cert'),
    },
  );
  expect((await failureOf(server.url)).message).toContain('certificate');
  const program = `
    import { loadRing } from 'ring-reader';
    console.log((await loadRing(process.argv[1])).version);
    await loadRing(process.argv[1] + '?plain').catch(({ message }) => console.log(message));`;
  const node = runNode(folder, program, [server.url], { NODE_EXTRA_CA_CERTS: folder.path('cert') });
  expect([await node.ended, node.output]).toEqual([0, expect.stringMatching(/^1\n.*from https to http/)]);
  expect(plain.requests).toEqual([]);
});

test.for([
  ['within the second of its last change', sending(v1, { ...OLD_FILE, date: OLD_FILE['last-modified'] })],
  ['damaged on its way', sending(v1.subarray(0, 300), OLD_FILE)],
])('a file that was fetched %s is next fetched whole', async ([, doubtful], { folder }) => {
  const answers = [doubtful, sending(v2, OLD_FILE)];
  const server = await serve((response) => (answers.shift() ?? sending('', {}, 304))(response));
  const { watcher } = await watching(server.url, { intervalMs: 5, cacheFile: folder.write('cache', v1) });
  await eventually(() => server.requests.length).toBeGreaterThan(2);
  expect(server.requests.slice(0, 3).map(({ headers }) => headers['if-none-match'])).toEqual([
    undefined,
    undefined,
    '"same"',
  ]);
  expect(watcher.current.version).toBe(2);
});

test('polls back off with jitter while they fail, and each outage is reported', async () => {
  const statuses = [200, 503, 503, 503, 503, 503, 304, 503, 304];
  const server = await serve((response) => sending(v1, OLD_FILE, statuses.shift())(response));
  const waits = noteWaits(9);
  const { errors } = await watching(server.url);
  await eventually(() => waits.length).toBe(9);
  const jitters = [1, 2, 4, 8, 10, 10, 1, 2, 1].map((intervals, index) => waits[index] / (intervals * 30_000));
  expect(jitters.filter((jitter) => Math.abs(jitter - 1) > 0.25)).toEqual([]);
  expect([new Set(jitters).size, errors]).toEqual([9, ['UNREADABLE', 'UNREADABLE']]);
});

test.for([
  ['in seconds', { 'retry-after': '600' }, 600, 750],
  [
    "as a date by the server's clock",
    { date: new Date(0).toUTCString(), 'retry-after': new Date(9e5).toUTCString() },
    900,
    1125,
  ],
  ['for an hour at most', { 'retry-after': '999999999' }, 3600, 4500],
  ['never to poll sooner', { 'retry-after': '1' }, 45, 75],
  ['only if it can be read', { 'retry-after': 'soon' }, 45, 75],
])('Retry-After is honoured %s, and once', async ([, headers, least, most]) => {
  const answers = [sending(v1), sending('', headers, 429), sending(v2)];
  const server = await serve((response) => answers.shift()(response));
  const waits = noteWaits(3);
  await watching(server.url);
  await eventually(() => waits.length).toBe(3);
  expect(waits[1] / 1000).toSatisfy((seconds) => seconds >= least && seconds <= most);
  expect(waits[2]).toBeLessThanOrEqual(37_500);
});

test('Retry-After counts at a start from the cache, and after a reload', async ({ folder }) => {
  const server = await serve(sending('', { 'retry-after': '600' }, 503));
  const waits = noteWaits(1);
  const { watcher } = await watching(server.url, { cacheFile: folder.write('cache', v1) });
  server.answer = sending('', { 'retry-after': '1200' }, 503);
  await watcher.reload();
  expect(waits.map((waitMs) => Math.floor(waitMs / 600_000))).toEqual([1, 2]);
});

test('every request names the reader and asks caches to revalidate, unless the caller says otherwise', async () => {
  const other = await serve(sending(v1));
  const server = await serve(redirectTo(other.url));
  await loadRing(server.url, { headers: { 'User-Agent': 'mine', 'Cache-Control': 'max-age=0' } });
  expect([server.requests[0].headers, other.requests[0].headers]).toMatchObject([
    { 'user-agent': 'mine', 'cache-control': 'max-age=0' },
    { 'user-agent': 'ring-reader', 'cache-control': 'no-cache' },
  ]);
});

test.for([
  ['aws-chunked', v1],
  ['aws-chunked,gzip', gzipSync(v1)],
  ['GZIP, aws-chunked', gzipSync(v1)],
])('an S3 store may say Content-Encoding: %s', async ([encoding, body]) => {
  const server = await serve(sending(body, { 'content-encoding': encoding }));
  expect((await loadRing(server.url)).version).toBe(1);
});

test('a function gives fresh headers for each download, and they too stay with their origin', async () => {
  const other = await serve(sending(v1));
  const server = await serve(redirectTo(other.url));
  let tokens = 0;
  const headers = async () => ({ Authorization: `Bearer ${++tokens}` });
  await (await watching(server.url, { headers, intervalMs: Infinity })).watcher.reload();
  const tokensAt = ({ requests }) => requests.map((request) => request.headers.authorization);
  expect([tokensAt(server), tokensAt(other)]).toEqual([
    ['Bearer 1', 'Bearer 2'],
    [undefined, undefined],
  ]);
});

test.for([
  ['threw', () => JSON.parse('SESAME')],
  ['threw', () => Promise.reject(new Error('SESAME'))],
  ['gave a wrong answer', () => ({ token: 'SESAME\n' })],
  ['gave a wrong answer', async () => {}],
  ['took longer', () => new Promise(() => {})],
])('a headers function that %s is reported once, and asked again', async ([reason, failing], { folder }) => {
  const server = await serve(sending(v2));
  const { message } = await failureOf(server.url, { headers: failing, timeoutMs: 20 });
  expect(message).toContain(`The headers function ${reason}`);

  let headers = failing;
  const options = { headers: () => headers(), timeoutMs: 20, cacheFile: folder.write('cache', v1) };
  const { watcher, errors } = await watching(server.url, options);
  expect([await watcher.reload(), server.requests, errors]).toEqual([false, [], ['UNREADABLE']]);
  headers = () => ({});
  await eventually(() => watcher.reload()).toBe(true);
});

test('it connects directly, whatever proxy the environment names', async ({ folder }) => {
  const [server, proxy] = [await serve(sending(v1)), await serve(sending(v2))];
  const { origin } = new URL(proxy.url);
  const program = "import { loadRing } from 'ring-reader'; await loadRing(process.argv[1]);";
  const node = runNode(folder, program, [server.url], {
    HTTP_PROXY: origin,
    http_proxy: origin,
    NODE_USE_ENV_PROXY: '1',
  });
  expect([await node.ended, server.requests.length, proxy.requests.length]).toEqual([0, 1, 0]);
});

test('close ends a download that is under way, quietly', async () => {
  const server = await serve(sending(v1));
  const { watcher, errors } = await watching(server.url, { intervalMs: Infinity, timeoutMs: Infinity });
  server.answer = (response) => response.write(v2.subarray(0, 300));
  const reloads = [watcher.reload(), watcher.reload()];
  await eventually(() => server.requests.length).toBe(2);
  watcher.close();
  expect([await Promise.all(reloads), errors, server.requests.length]).toEqual([[false, false], [], 2]);
  await eventually(() => server.requests[1].socket.destroyed).toBe(true);
});

test('a process waits for a reload that it asked for, but not for a stalled poll', async ({ folder }) => {
  const answers = [sending(v1), sending(v2)];
  const server = await serve((response) => answers.shift()?.(response));
  const program = `
    import { watchRing } from 'ring-reader';
    const watcher = await watchRing(process.argv[1], { intervalMs: 1, timeoutMs: Infinity });
    console.log(await watcher.reload());
    process.stdin.resume();`;
  const node = runNode(folder, program, [server.url]);
  await eventually(() => server.requests.length).toBe(3);
  node.stdin.end();
  expect([await node.ended, node.output]).toEqual([0, 'true\n']);
});
