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
const TIMEOUTS = 'conn_timeout = 30\nnode_timeout = 60';
const EXTRA = {
  // Without the last line, a proxy passes over a server for a minute after ten errors, even if it is back.
  proxy: `account_autocreate = true\n${TIMEOUTS}\nerror_suppression_interval = 0`,
  account: `[account-replicator]\n${TIMEOUTS}`,
  container: `${TIMEOUTS}\n[container-replicator]\n${TIMEOUTS}`,
  object: `${TIMEOUTS}\n[object-replicator]\nsync_method = ssync\n${TIMEOUTS}\n[object-reconstructor]\n${TIMEOUTS}`,
};

/** The configuration of a server and its daemons. `settings` go under [DEFAULT]. */
export function configOf(kind, settings, more = '') {
  const defaults = {
    bind_ip: '127.0.0.1',
    workers: 0,
    user: userInfo().username,
    disable_fallocate: true,
    log_udp_host: '127.0.0.1',
    ...settings,
  };
  return [
    '[DEFAULT]',
    ...Object.entries(defaults).map((pair) => pair.join(' = ')),
    '[pipeline:main]',
    `pipeline = ${kind === 'proxy' ? '' : 'recon'} ${kind}-server`,
    '[filter:recon]',
    'use = egg:swift#recon',
    `[app:${kind}-server]`,
    `use = egg:swift#${kind}`,
    EXTRA[kind],
    more,
  ].join('\n');
}

export function writeSwiftConf(folder, place, policy) {
  const hash = `swift_hash_path_prefix = ${SECRET.prefix}\nswift_hash_path_suffix = ${SECRET.suffix}`;
  folder.write(`${place}/swift.conf`, `[swift-hash]\n${hash}\n[storage-policy:0]\ndefault = yes\n${policy}\n`);
}

/** Gives its port. Without a log socket of our own, Swift would write to the machine's. */
export async function startLogSink() {
  const sink = createSocket('udp4').bind(0, '127.0.0.1');
  await once(sink, 'listening');
  onTestFinished(() => sink.close());
  return sink.address().port;
}

export function untilUp(port, server) {
  const ask = () =>
    fetch(`http://127.0.0.1:${port}/`, { method: 'OPTIONS' }).then(
      () => 'up',
      () => server.output,
    );
  return eventually(ask).toBe('up');
}

const MOST_PASSES = 5;

export const codedPolicy = (data, parity, duplication = 1) => `name = coded
policy_type = erasure_coding
ec_type = liberasurecode_rs_vand
ec_num_data_fragments = ${data}
ec_num_parity_fragments = ${parity}
ec_duplication_factor = ${duplication}`;

const STORED_COPY = /^(\w+)\/objects(-\d+|)\/(\d+)\/\w+\/(\w+)\/[\d.]+(?:#(\d+)#d)?\.data$/;

/** A container, and the ring of its policy. */
const BOX = { box: 'box', ring: 'object' };

/**
 * Real Swift servers on 127.0.0.1, which take their rings from `rings` in a test's folder. `ports` has the proxy's port,
 * and a list for each of account, container and object. Every server has the device "disk", and those in `disks`. The
 * clocks of the daemons are `clockLead` seconds ahead.
 */
export async function startSwift(
  folder,
  ports,
  { policy = 'name = gold', disks = ['disk'], rings = '.', clockLead = 0 } = {},
) {
  for (const place of ['.', rings]) writeSwiftConf(folder, place, policy);
  const logPort = await startLogSink();

  const configure = (kind, port, options) => {
    for (const disk of new Set(['disk', ...disks])) {
      mkdirSync(folder.path(`disks-${port}`, disk), { recursive: true });
      // Swift takes a folder with this file for a mounted disk.
      folder.write(`disks-${port}/${disk}/.ismount`, '');
    }
    const settings = {
      bind_port: port,
      swift_dir: folder.path(rings),
      devices: folder.path(`disks-${port}`),
      recon_cache_path: folder.path(`disks-${port}`, 'disk'),
      log_udp_port: logPort,
    };
    return folder.write(`${port}.conf`, configOf(kind, settings, options));
  };
  const servers = new Map();
  const start = async (kind, port, options = '') => {
    const server = startSwiftProgram(folder, [`swift-${kind}-server`, configure(kind, port, options), '-v']);
    servers.set(port, server);
    await untilUp(port, server);
  };
  const stop = (port) => servers.get(port).kill('SIGKILL') && servers.get(port).ended;
  await Promise.all(Object.entries(ports).flatMap(([kind, list]) => [list].flat().map((port) => start(kind, port))));

  const load = (ring) => loadRing(folder.path(rings, `${ring}.ring`), { secret: SECRET });
  const request = (path, options) => fetch(`http://127.0.0.1:${ports.proxy}/v1/AUTH_test/${encodeURI(path)}`, options);
  const swift = {
    request,
    start,
    stop,
    /** Stores each name as an object of the container, with itself as its contents. */
    async store(names, { box, policy } = BOX) {
      const headers = policy ? { 'X-Storage-Policy': policy } : {};
      expect((await request(box, { method: 'PUT', headers })).ok, servers.get(ports.proxy).output).toBe(true);
      for (const name of names)
        expect((await request(`${box}/${name}`, { method: 'PUT', body: name })).status).toBe(201);
    },
    async expectToServe(names, { box } = BOX) {
      for (const name of names) expect(await (await request(`${box}/${name}`)).text()).toBe(name);
    },
    /** A proxy looks for a new ring only every 15 seconds. */
    async restartProxy(options) {
      await stop(ports.proxy);
      await start('proxy', ports.proxy, options);
    },
    /** One pass on each of these servers. Fragments are moved by the "reconstructor". */
    async replicate(serverPorts, daemon = 'replicator', kind = 'object') {
      const daemons = serverPorts.map((port) =>
        startSwiftProgram(folder, [`swift-${kind}-${daemon}`, `${port}.conf`, '--once', '-v'], { clockLead }),
      );
      expect(await Promise.all(daemons.map(({ ended }) => ended))).toEqual(serverPorts.map(() => 0));
    },
    /**
     * Makes passes until the disks have exactly these copies. One pass may not do: while a server stores an object, another
     * replicator's request can remove its new and still empty suffix folder. The hand-over then fails, and is not counted.
     */
    async replicateUntil(copies, serverPorts) {
      for (let pass = 0; pass < MOST_PASSES && String(swift.onDisks()) !== String(copies); pass++)
        await swift.replicate(serverPorts);
      expect(swift.onDisks()).toEqual(copies);
    },
    /** A name in the container for each partition of its ring, in order. */
    async oneNameEach({ box, ring: name } = BOX) {
      const ring = await load(name);
      const names = new Map();
      for (let number = 0; names.size < ring.partitionCount; number++)
        names.set(ring.partitionOf(swiftKey('AUTH_test', box, `name ${number}`)), `name ${number}`);
      return [...names].sort(([left], [right]) => left - right).map(([, name]) => name);
    },
    /** Each stored copy as "partition hash port disk", and for a fragment, its number. */
    onDisks: ({ ring } = BOX) =>
      ports.object
        .flatMap((port) =>
          readdirSync(folder.path(`disks-${port}`), { recursive: true }).flatMap((file) => {
            const [, disk, policy, partition, hash, fragment] = STORED_COPY.exec(file) ?? [];
            return disk && `object${policy}` === ring
              ? [partition, hash, port, disk, fragment ?? []].flat().join(' ')
              : [];
          }),
        )
        .sort(),
    /** The same, as our reader would have it. */
    async byOurReader(names, { isCoded = false, box = BOX.box, ring: name = BOX.ring } = {}) {
      const ring = await load(name);
      return names
        .map((name) => swiftKey('AUTH_test', box, name))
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
  return swift;
}
