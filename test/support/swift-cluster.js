import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { loadRing, swiftKey } from 'ring-reader';
import { expect, onTestFinished } from 'vitest';
import { eventually } from './harness.js';
import { startSwiftProgram } from './python.js';

const SECRET = { prefix: 'pre', suffix: 'suf' };
const EXTRA = {
  // Without the last line, a proxy passes over a server for a minute after ten errors, even if it is back.
  proxy: 'account_autocreate = true\nnode_timeout = 60\nconn_timeout = 30\nerror_suppression_interval = 0',
  object: '[object-replicator]\nsync_method = ssync\nconn_timeout = 30\n[object-reconstructor]\nconn_timeout = 30',
};

/**
 * Real Swift servers on 127.0.0.1, which take their rings from a test's folder. `ports` has the proxy's port, and a
 * list for each of account, container and object. Every server has the device "disk", and those in `disks`.
 */
export async function startSwift(folder, ports, { policy = 'name = gold', disks = ['disk'] } = {}) {
  const hash = `swift_hash_path_prefix = ${SECRET.prefix}\nswift_hash_path_suffix = ${SECRET.suffix}`;
  folder.write('swift.conf', `[swift-hash]\n${hash}\n[storage-policy:0]\ndefault = yes\n${policy}\n`);
  // Without a log socket of our own, Swift would write to the machine's.
  const logSink = createSocket('udp4').bind(0, '127.0.0.1');
  await once(logSink, 'listening');
  onTestFinished(() => logSink.close());

  const configure = (kind, port, options) => {
    for (const disk of new Set(['disk', ...disks])) mkdirSync(folder.path(`disks-${port}`, disk), { recursive: true });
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
      EXTRA[kind] ?? '',
      options,
    ];
    return folder.write(`${port}.conf`, lines.join('\n'));
  };
  const run = (program, ...args) => startSwiftProgram(folder, [program, ...args, '-v']);
  const servers = new Map();
  const start = async (kind, port, options = '') => {
    const server = run(`swift-${kind}-server`, configure(kind, port, options));
    servers.set(port, server);
    const probe = () =>
      fetch(`http://127.0.0.1:${port}/`, { method: 'OPTIONS' }).then(
        () => 'up',
        () => server.output,
      );
    await eventually(probe).toBe('up');
  };
  const stop = (port) => servers.get(port).kill('SIGKILL') && servers.get(port).ended;
  await Promise.all(Object.entries(ports).flatMap(([kind, list]) => [list].flat().map((port) => start(kind, port))));

  const request = (path, options) => fetch(`http://127.0.0.1:${ports.proxy}/v1/AUTH_test/${encodeURI(path)}`, options);
  return {
    request,
    start,
    stop,
    /** Stores each name as an object of the container "box", with itself as its contents. */
    async store(names) {
      expect((await request('box', { method: 'PUT' })).ok, servers.get(ports.proxy).output).toBe(true);
      for (const name of names) expect((await request(`box/${name}`, { method: 'PUT', body: name })).status).toBe(201);
    },
    async expectToServe(names) {
      for (const name of names) expect(await (await request(`box/${name}`)).text()).toBe(name);
    },
    /** A proxy looks for a new ring only every 15 seconds. */
    async restartProxy(options) {
      await stop(ports.proxy);
      await start('proxy', ports.proxy, options);
    },
    /** Fragments are moved by the "reconstructor". */
    async replicate(objectPorts, daemon = 'replicator') {
      const replicators = objectPorts.map((port) => run(`swift-object-${daemon}`, `${port}.conf`, '--once'));
      expect(await Promise.all(replicators.map(({ ended }) => ended))).toEqual(objectPorts.map(() => 0));
    },
    /** A name in "box" for each partition of the object ring, in order. */
    async oneNameEach() {
      const ring = await loadRing(folder.path('object.ring'), { secret: SECRET });
      const names = new Map();
      for (let number = 0; names.size < ring.partitionCount; number++)
        names.set(ring.partitionOf(swiftKey('AUTH_test', 'box', `name ${number}`)), `name ${number}`);
      return [...names].sort(([left], [right]) => left - right).map(([, name]) => name);
    },
    /** Each stored copy as "partition hash port disk", and for a fragment, its number. */
    onDisks: () =>
      ports.object
        .flatMap((port) =>
          readdirSync(folder.path(`disks-${port}`), { recursive: true }).flatMap((file) => {
            const [, disk, partition, hash, fragment] =
              /^(\w+)\/objects\/(\d+)\/\w+\/(\w+)\/[\d.]+(?:#(\d+)#d)?\.data$/.exec(file) ?? [];
            return disk ? [partition, hash, port, disk, fragment ?? []].flat().join(' ') : [];
          }),
        )
        .sort(),
    /** The same, as our reader would have it. */
    async byOurReader(names, { isCoded = false } = {}) {
      const ring = await loadRing(folder.path('object.ring'), { secret: SECRET });
      return names
        .map((name) => swiftKey('AUTH_test', 'box', name))
        .flatMap((key) => {
          const hash = createHash('md5')
            .update(SECRET.prefix + key + SECRET.suffix)
            .digest('hex');
          return ring
            .lookup(key)
            .map(({ port, device }, index) =>
              [ring.partitionOf(key), hash, port, device, isCoded ? index : []].flat().join(' '),
            );
        })
        .sort();
    },
  };
}
