import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, statfsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { exportSwift, loadUsage } from 'ring-builder';
import { expect, onTestFinished } from 'vitest';
import { eventually, freePorts, test } from '../support/harness.js';
import { runSwift, startSwiftProgram } from '../support/python.js';
import { built } from '../support/rings.js';

test('reads what the real swift-recon prints of a real object server', async ({ folder, needs }) => {
  needs("Swift's servers");
  const [port] = await freePorts(1);
  const names = ['sda', 'd-1.b', "o'd {1} unmounted"];
  for (const name of names) mkdirSync(folder.path('disks', name), { recursive: true });
  // Swift takes a folder with this file in it for a mounted disk.
  for (const name of names.slice(0, 2)) folder.write(`disks/${name}/.ismount`, '');
  const devices = names.map((device) => ({ zone: 1, host: '127.0.0.1', port, device, weight: 1 }));
  folder.write('object.ring.gz', exportSwift(built(devices, { hash: 'md5' }).ring));
  folder.write('swift.conf', '[swift-hash]\nswift_hash_path_suffix = suf\n');
  const logSink = createSocket('udp4').bind(0, '127.0.0.1');
  await once(logSink, 'listening');
  onTestFinished(() => logSink.close());
  folder.write(
    'object.conf',
    `[DEFAULT]
bind_ip = 127.0.0.1
bind_port = ${port}
workers = 0
user = ${userInfo().username}
swift_dir = ${folder.root}
devices = ${folder.path('disks')}
log_udp_host = 127.0.0.1
log_udp_port = ${logSink.address().port}
[pipeline:main]
pipeline = recon object-server
[filter:recon]
use = egg:swift#recon
recon_cache_path = ${folder.root}
[app:object-server]
use = egg:swift#object
`,
  );
  const server = startSwiftProgram(folder, ['swift-object-server', folder.path('object.conf'), '-v']);
  const probe = () =>
    fetch(`http://127.0.0.1:${port}/`, { method: 'OPTIONS' }).then(
      () => 'up',
      () => server.output,
    );
  await eventually(probe).toBe('up');

  const started = Math.floor(Date.now() / 1000);
  const { stdout } = runSwift(folder, ['swift-recon', '--diskusage', '--verbose', '--swiftdir', folder.root], {
    env: { TZ: 'Asia/Tokyo' },
  });
  const usage = await loadUsage(stdout, { measuredAt: new Date(0) });
  const { bsize, blocks, bavail } = statfsSync(folder.root);
  expect(usage.disks.map(({ device }) => device).sort()).toEqual(names.slice(0, 2).sort());
  for (const { host, used, size } of usage.disks) {
    expect([host, size]).toEqual(['127.0.0.1', bsize * blocks]);
    expect(used / size).toBeCloseTo(1 - bavail / blocks, 1);
  }
  expect(usage.measuredAt).toBeGreaterThanOrEqual(started);
  expect(usage.measuredAt).toBeLessThanOrEqual(Date.now() / 1000);
});
