import { copyFileSync, renameSync, utimesSync } from 'node:fs';
import { exportSwift, syncCluster } from 'ring-builder';
import { loadRing } from 'ring-reader';
import { expect } from 'vitest';
import { eventually, test } from '../support/harness.js';
import { startNginx } from '../support/ring-servers.js';
import { built, grid, toCsv } from '../support/rings.js';
import { threeVersions, watching } from '../support/watching.js';

const [v1, v2] = threeVersions();
const LONG_AGO = new Date('2020-01-01');

function publish(folder, bytes, time = LONG_AGO) {
  utimesSync(folder.write('next', bytes), time, time);
  renameSync(folder.path('next'), folder.path('www/x.ring'));
}

test.for(['', 'etag off;'])('nginx sends each version once [%s]', async (directives, { folder, needs }) => {
  needs('nginx');
  const { url, answers } = await startNginx(folder, directives);
  publish(folder, v1);
  const { watcher, errors } = await watching(url, { intervalMs: 20 });
  await eventually(() => answers().slice(0, 3)).toMatchObject([{ status: 200 }, { status: 304 }, { status: 304 }]);
  publish(folder, v2, new Date('2020-01-02'));
  await eventually(() => watcher.current.version).toBe(2);
  expect([watcher.previous.version, errors]).toEqual([1, []]);
});

test('a new version of the same size and time is found all the same', async ({ folder, needs }) => {
  needs('nginx');
  const { url } = await startNginx(folder);
  publish(folder, v1);
  const { watcher } = await watching(url, { intervalMs: 1 });
  expect(v2.length).toBe(v1.length);
  publish(folder, v2);
  await eventually(() => watcher.current.version).toBe(2);
});

test('nginx may ask for a password, and compress', async ({ folder, needs }) => {
  needs('nginx');
  const users = folder.write('users', 'node:{PLAIN}p@ss%\n');
  const { url, answers } = await startNginx(
    folder,
    `gzip on; gzip_types *; auth_basic rings; auth_basic_user_file ${users};`,
  );
  publish(folder, v1);
  const headers = { Authorization: `Basic ${btoa('node:p@ss%')}` };
  expect((await loadRing(new URL(url), { headers })).version).toBe(1);
  expect((await loadRing(url.replace('//', '//node:p%40ss%@'))).version).toBe(1);
  await expect(loadRing(url)).rejects.toMatchObject({ code: 'UNREADABLE', message: expect.stringContaining('401') });
  expect(answers()[0].bytes).toBeLessThan(v1.length);
});

test("with gzip_static, Swift's ring beside ours is not taken for it", async ({ folder, needs }) => {
  needs('nginx');
  const { url, answers } = await startNginx(folder, 'gzip_static on;');
  publish(folder, v1);
  const { watcher, errors } = await watching(url, { intervalMs: 20 });
  folder.write('www/x.ring.gz', exportSwift(built(undefined, { hash: 'md5' }).ring));
  expect((await loadRing(url)).version).toBe(1);
  publish(folder, v2, new Date('2020-01-02'));
  await eventually(() => watcher.current.version).toBe(2);
  await eventually(() => answers().at(-1).status).toBe(304);
  expect(errors).toEqual([]);
});

test.for([
  ['sends it in place of ours', 'gzip_static on;', ['ring', 'ring.gz']],
  ['has only that, and sends it in place of ours', 'gzip_static on;', ['ring.gz']],
  ['calls it gzip-encoded', 'location ~ \\.gz$ { add_header Content-Encoding gzip; }', ['ring.gz']],
  ['compresses it again', 'gzip on; gzip_types *;', ['ring.gz']],
])("sync finds Swift's ring where nginx %s", async ([, directives, endings], { folder, needs }) => {
  needs('nginx');
  const { url } = await startNginx(folder, directives);
  folder.write('disks.csv', toCsv(grid(3, 1, 1)));
  const text = 'inventory: disks.csv\nrings:\n  x: { partPower: 4, hash: md5, swiftFormat: 2 }\n';
  await syncCluster(folder.write('cluster.yaml', text), { create: true });
  for (const ending of endings) copyFileSync(folder.path(`x.${ending}`), folder.path(`www/x.${ending}`));
  const { held, rings } = await syncCluster(folder.write('cluster.yaml', `${text}published: ${new URL('.', url)}\n`));
  expect([held, rings[0].publishedVersion, rings[0].warnings]).toEqual([false, 1, []]);
});
