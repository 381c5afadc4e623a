import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { parseSwiftConf } from 'ring-builder';
import { loadRing, swiftKey } from 'ring-reader';
import { expect, onTestFinished } from 'vitest';
import { eventually, freePorts, test } from '../support/harness.js';
import { range } from '../support/rings.js';

/** Swift's servers take their secret from here, whatever their own folder. */
const SYSTEM_CONF = '/etc/swift/swift.conf';

test('real Swift servers store objects where our reader says, before and after a ring change', async ({
  folder,
  needs,
}) => {
  needs("Swift's servers");
  const [proxyPort, accountPort, containerPort, ...objectPorts] = await freePorts(8);
  // Without a log socket of our own, Swift would write to the machine's.
  const logSink = createSocket('udp4').bind(0, '127.0.0.1');
  await once(logSink, 'listening');
  onTestFinished(() => logSink.close());

  const configure = (kind, port, extra = '') => {
    mkdirSync(folder.path(`disks-${port}/disk`), { recursive: true });
    const defaults = {
      bind_ip: '127.0.0.1',
      bind_port: port,
      workers: 0,
      user: userInfo().username,
      swift_dir: folder.root,
      devices: folder.path(`disks-${port}`),
      mount_check: false,
      disable_fallocate: true,
      recon_cache_path: folder.root,
      log_udp_host: '127.0.0.1',
      log_udp_port: logSink.address().port,
    };
    const lines = [
      '[DEFAULT]',
      ...Object.entries(defaults).map((pair) => pair.join(' = ')),
      '[pipeline:main]',
      `pipeline = ${kind}-server`,
      `[app:${kind}-server]`,
      `use = egg:swift#${kind}`,
      extra,
    ];
    return folder.write(`${port}.conf`, lines.join('\n'));
  };
  const device = (port, zone) => `r1z${zone}-127.0.0.1:${port}/disk 100`;
  for (const [kind, replicas, devices] of [
    ['account', 1, [accountPort]],
    ['container', 1, [containerPort]],
    ['object', 3, objectPorts.slice(0, 4)],
  ]) {
    for (const verb of [`create 5 ${replicas} 0`, `add ${devices.map(device).join(' ')}`, 'rebalance']) {
      folder.run(`${kind}.builder ${verb}`);
    }
  }
  const start = async (kind, port, extra) => {
    const server = folder.start(`swift-${kind}-server`, [configure(kind, port, extra), '-v']);
    await eventually(() =>
      fetch(`http://127.0.0.1:${port}/`, { method: 'OPTIONS' }).then(
        () => 'up',
        () => server.output,
      ),
    ).toBe('up');
    return server;
  };
  const startProxy = () => start('proxy', proxyPort, 'account_autocreate = true\nnode_timeout = 60\nconn_timeout = 30');
  const [proxy] = await Promise.all([
    startProxy(),
    start('account', accountPort),
    start('container', containerPort),
    ...objectPorts.map((port) => start('object', port, '[object-replicator]\nsync_method = ssync\nconn_timeout = 30')),
  ]);

  const names = range(40).map((index) => `photo ${index} é雪`);
  const request = (path, options) => fetch(`http://127.0.0.1:${proxyPort}/v1/AUTH_test/${encodeURI(path)}`, options);
  expect((await request('box', { method: 'PUT' })).status).toBe(201);
  for (const name of names) expect((await request(`box/${name}`, { method: 'PUT', body: name })).status).toBe(201);

  const secret = parseSwiftConf(readFileSync(SYSTEM_CONF));
  const onDisks = () =>
    objectPorts
      .flatMap((port) =>
        readdirSync(folder.path(`disks-${port}`), { recursive: true }).flatMap(
          (file) => /^disk\/objects\/(\d+)\/\w+\/(\w+)\/.*\.data$/.exec(file)?.slice(1).concat(port).join(' ') ?? [],
        ),
      )
      .sort();
  const byOurReader = async () => {
    const ring = await loadRing(folder.path('object.ring'), { secret });
    const placesOf = (key) =>
      ring
        .lookup(key)
        .map(({ port }) =>
          [
            ring.partitionOf(key),
            createHash('md5').update(secret.prefix).update(key).update(secret.suffix).digest('hex'),
            port,
          ].join(' '),
        );
    return names.flatMap((name) => placesOf(swiftKey('AUTH_test', 'box', name))).sort();
  };
  const before = await byOurReader();
  await eventually(onDisks).toEqual(before);

  for (const verb of [`add ${device(objectPorts[4], 4)}`, 'set_weight d0 0']) folder.run(`object.builder ${verb}`);
  expect(folder.json('object.builder rebalance')).toMatchObject({ moves: 24, remainingMoves: 0 });
  const replicators = objectPorts.map((port) =>
    folder.start('swift-object-replicator', [`${port}.conf`, '--once', '-v']),
  );
  expect(await Promise.all(replicators.map(({ ended }) => ended))).toEqual([0, 0, 0, 0, 0]);
  const after = await byOurReader();
  expect(after).not.toEqual(before);
  expect(onDisks()).toEqual(after);

  // A proxy looks for a new ring only every 15 seconds.
  proxy.kill('SIGKILL');
  await proxy.ended;
  await startProxy();
  for (const name of names) expect(await (await request(`box/${name}`)).text()).toBe(name);
});
