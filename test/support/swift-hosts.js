// Real Swift on several hosts, with daemons that keep running. Each host is a folder, and has an address of its own in the
// rings. All servers listen on 127.0.0.1, and Swift's connections are led there.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { freePorts } from './harness.js';
import { startSwiftProgram } from './python.js';
import { configOf, startLogSink, untilUp, writeSwiftConf } from './swift-cluster.js';

export const PORTS = { object: 6200, container: 6201, account: 6202 };
export const PROXY = 'proxy1';
const DAEMONS = ['account-replicator', 'container-replicator', 'object-replicator', 'object-reconstructor'];

/**
 * Leads connections to 127.0.0.1, and makes every ring look for its file at each use. It also drops the one flag that rsync
 * refuses for a copy from folder to folder.
 */
const preludeFor = (routes) => `from eventlet.green import subprocess
from eventlet.greenio import GreenSocket
from swift.common.ring import Ring
GreenSocket.connect = lambda self, to, connect=GreenSocket.connect, routes=${JSON.stringify(routes)}: connect(
    self, to if to[0] == "127.0.0.1" else ("127.0.0.1", routes["%s:%s" % to[:2]]))
Ring.__init__ = lambda *args, init=Ring.__init__, **named: init(*args, **{**named, "reload_time": 0})
subprocess.Popen.__init__ = lambda self, words, *args, init=subprocess.Popen.__init__, **named: init(
    self, [word for word in words if not word.startswith("--contimeout")], *args, **named)`;

/** Stands in for ssh: it runs the command in the host's folder. While a file `no-rings` is there, rsync fails. */
const SSH = `#!/bin/sh
shift 2
cd "\${0%/*}/../machines/$1" || exit 255
shift
[ "$1" = rsync ] && [ -e no-rings ] && exit 255
exec sh -c "$*"
`;

/** Makes the hosts' folders, with their disks. `start` needs the rings to have been delivered. */
export async function layOutHosts(folder, hosts, disks, policy) {
  const pathOn = (host, ...parts) => folder.path('machines', host, ...parts);
  writeSwiftConf(folder, '.', policy);
  mkdirSync(folder.path('bin'));
  writeFileSync(folder.path('bin/ssh'), SSH, { mode: 0o755 });
  for (const host of [...hosts, PROXY]) {
    for (const name of ['etc', 'cache']) mkdirSync(pathOn(host, name), { recursive: true });
    writeSwiftConf(folder, `machines/${host}/etc`, policy);
    for (const disk of host === PROXY ? [] : disks) {
      mkdirSync(pathOn(host, 'node', disk), { recursive: true });
      writeFileSync(pathOn(host, 'node', disk, '.ismount'), '');
    }
  }
  const addresses = hosts.flatMap((host) => Object.values(PORTS).map((port) => `${host}:${port}`));
  const [proxyPort, ...ports] = await freePorts(addresses.length + 1);
  const routes = Object.fromEntries(addresses.map((address, place) => [address, ports[place]]));
  const logPort = await startLogSink();
  const running = new Map();

  const run = (host, program, address) => {
    running.get(`${host} ${program}`)?.kill();
    const places = {
      swift_dir: pathOn(host, 'etc'),
      devices: pathOn(host, 'node'),
      recon_cache_path: pathOn(host, 'cache'),
    };
    // Databases travel by rsync, which here copies from folder to folder.
    const settings = {
      ...places,
      rsync_module: pathOn('{replication_ip}', 'node'),
      ...address,
      log_udp_port: logPort,
      replication_concurrency: 0,
      replication_concurrency_per_device: 0,
      interval: 1,
      ring_check_interval: 0,
      log_level: 'WARNING',
    };
    const config = folder.write(`${host}-${program}.conf`, configOf(program.split('-')[0], settings));
    // The lead spares waiting 15 seconds for each ring to be loaded. These daemons load it at once.
    const options = { prelude: preludeFor(routes), clockLead: program.endsWith('server') ? 0 : 20 };
    running.set(`${host} ${program}`, startSwiftProgram(folder, [`swift-${program}`, config, '-v'], options));
    return running.get(`${host} ${program}`);
  };
  const serve = (host, kind, port) => untilUp(port, run(host, `${kind}-server`, { bind_port: port }));
  const request = (path, options) => fetch(`http://127.0.0.1:${proxyPort}/v1/${path}`, options);

  return {
    pathOn,
    startServers: () =>
      Promise.all([
        serve(PROXY, 'proxy', proxyPort),
        ...hosts.flatMap((host) =>
          Object.entries(PORTS).map(([kind, port]) => serve(host, kind, routes[`${host}:${port}`])),
        ),
      ]),

    /** Starts or restarts a host's daemons. With `isLost`, they look for themselves under a wrong port, and do nothing. */
    startDaemons(host, { isLost = false } = {}) {
      for (const daemon of DAEMONS)
        run(host, daemon, { bind_ip: host, bind_port: isLost ? 1 : PORTS[daemon.split('-')[0]] });
    },

    /** The last that each program has complained of. */
    complaints: () =>
      Array.from(running, ([name, { output }]) => (output ? `${name}: ${output.slice(-350)}` : '')).join(''),

    /** When the host's object replicator last ended a pass. */
    lastPassOn: (host) => JSON.parse(readFileSync(pathOn(host, 'cache/object.recon'))).replication_last,

    async put(path, options) {
      const { ok, status } = await request(path, { method: 'PUT', ...options });
      expect(ok, `${status} ${running.get(`${PROXY} proxy-server`).output}`).toBe(true);
    },
    read: async (path) => (await request(path)).text(),

    /** What a disk has in a data folder, each as "partition/suffix/hash", and for a fragment with "#" and its number. */
    itemsOn({ host, device }, dataFolder) {
      return filesUnder(pathOn(host, 'node', device, dataFolder)).flatMap((file) => {
        const [, item, fragment = ''] = /^(\d+\/\w+\/\w+)\/[\w.]+?(#\d+)?(?:#d)?\.(?:data|db)$/.exec(file) ?? [];
        return item ? item + fragment : [];
      });
    },
  };
}

/** The daemons may delete a folder while it is being listed. */
function filesUnder(path) {
  try {
    return readdirSync(path, { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory() ? filesUnder(`${path}/${entry.name}`).map((file) => `${entry.name}/${file}`) : entry.name,
    );
  } catch (error) {
    if (existsSync(path) && error.code !== 'ENOENT') throw error;
    return [];
  }
}
