import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { onTestFinished } from 'vitest';
import { eventually, freePorts } from './harness.js';

/** A server for one test. Its `answer(response, request)` may be replaced at any time. */
export async function serve(answer, tls) {
  const served = { answer, requests: [] };
  const server = (tls ? createSecureServer(tls) : createServer()).on('request', (request, response) => {
    served.requests.push(request);
    served.answer(response, request);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  served.url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}/x.ring`;
  served.stop = () => server.close().closeAllConnections();
  onTestFinished(served.stop);
  return served;
}

export function sending(body, headers = {}, status = 200) {
  return (response) => response.writeHead(status, headers).end(body);
}

/** Debian's nginx, serving the folder's `www`. It is one process, so that it ends with the test. */
export async function startNginx(folder, directives = '') {
  const [port] = await freePorts(1);
  mkdirSync(folder.path('www'));
  folder.write('access.log', '');
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path temp;`);
  const configuration = folder.write(
    'nginx.conf',
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      ${temporaryPaths.join(' ')}
      log_format brief '$status $body_bytes_sent';
      access_log access.log brief;
      server { listen 127.0.0.1:${port}; root www; ${directives} }
    }`,
  );
  const nginx = folder.start('/usr/sbin/nginx', ['-p', folder.root, '-c', configuration, '-e', 'stderr']);
  // It writes this file once it listens.
  await eventually(() => folder.has('nginx.pid') || nginx.output).toBe(true);
  const answers = () =>
    Array.from(String(folder.read('access.log')).matchAll(/(\d+) (\d+)\n/g), ([, status, bytes]) => ({
      status: Number(status),
      bytes: Number(bytes),
    }));
  return { url: `http://127.0.0.1:${port}/x.ring`, answers };
}
