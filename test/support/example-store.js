// The store of ring-reader's examples, as real processes with clients that never rest.
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadRing } from 'ring-reader';
import { expect, onTestFinished } from 'vitest';
import { connect } from '../../packages/ring-reader/examples/client.js';
import { eventually, freePorts } from './harness.js';
import { range } from './rings.js';
import { inRepository } from './tools.js';

const WORKERS = 4;
const KEYS_PER_WORKER = 40;

/** Its nodes and clients load `published/object.ring`, each at its own pace, and report into `reports`. */
export class ExampleStore {
  /** By key: the last value that was acknowledged, or undefined after a delete. */
  acknowledged = new Map();
  #folder;
  #children = new Map();
  #failures = [];
  #reads = 0;
  #isBusy = false;
  #workers = [];

  /** Node n is in zone n mod 4, and has two disks. */
  static async create(folder, nodeCount) {
    mkdirSync(folder.path('published'));
    mkdirSync(folder.path('reports'));
    return new ExampleStore(folder, await freePorts(nodeCount));
  }

  constructor(folder, ports) {
    this.#folder = folder;
    this.ports = ports;
    this.ringPath = folder.path('published/object.ring');
  }

  disksOf = (node) =>
    ['a', 'b'].map((letter) => ({
      zone: node % 4,
      host: '127.0.0.1',
      port: this.ports[node],
      device: `disk${node}${letter}`,
      weight: 100,
    }));

  async start(node, ...flags) {
    const child = this.#folder.start(process.execPath, [
      inRepository('packages/ring-reader/examples/node.js'),
      ...['--ring', this.ringPath, '--host', '127.0.0.1', '--port', this.ports[node]],
      ...['--folder', `node${node}`, '--reports', 'reports', '--follow-seconds', 0.2, ...flags],
    ]);
    this.#children.set(node, child);
    await eventually(() => child.output).toContain('ready\n');
    return child;
  }

  async kill(node) {
    this.#children.get(node).kill('SIGKILL');
    await this.#children.get(node).ended;
    this.#children.delete(node);
  }

  pause = (node) => this.#folder.write(`node${node}/paused`, '');
  resume = (node) => rmSync(this.#folder.path(`node${node}/paused`));

  /** The version that a disk has reported, or 0. */
  reportOf({ device }) {
    const name = readdirSync(this.#folder.path('reports')).find((file) => file.endsWith(`-${device}.json`));
    return name ? JSON.parse(this.#folder.read(`reports/${name}`))[0].version : 0;
  }

  /** Each worker has its own keys, so it knows what each must hold. It reads them through the other client. */
  async startTraffic() {
    const clients = await Promise.all(range(2).map(() => connect(this.ringPath, { patienceMs: 60_000 })));
    const work = async (worker) => {
      for (let step = 0; this.#isBusy; step++) {
        const keyAt = (place) => `object ${worker}/${place % KEYS_PER_WORKER}`;
        // Half of the keys are written only at first, so that nothing but a fetch can bring them to a new owner.
        const key = keyAt(step < KEYS_PER_WORKER ? step : 2 * step);
        const value = step % 7 === 6 ? undefined : `value ${step}`;
        await (value ? clients[step % 2].put(key, value) : clients[step % 2].delete(key));
        this.acknowledged.set(key, value);
        const wanted = step % 3 === 0 ? key : keyAt(7 * step);
        const found = await clients[(step + 1) % 2].get(wanted);
        if (found !== this.acknowledged.get(wanted)) this.#failures.push(`${wanted} read as ${found}`);
        this.#reads++;
        await sleep(20);
      }
    };
    this.#isBusy = true;
    this.#workers = range(WORKERS).map((worker) => work(worker).catch((error) => this.#failures.push(String(error))));
    onTestFinished(() => {
      this.#isBusy = false;
      for (const client of clients) client.close();
    });
    await this.serve(WORKERS * KEYS_PER_WORKER);
  }

  /** Lets the clients make so many more writes and reads. */
  async serve(reads = 30) {
    const goal = this.#reads + reads;
    await eventually(() => this.#reads >= goal || this.#failures.length > 0).toBe(true);
    expect(this.#failures).toEqual([]);
  }

  /** Every key reads right, and after a restart and a repair it is on its owners and on no other disk. */
  async expectAllInPlace() {
    this.#isBusy = false;
    await Promise.all(this.#workers);
    expect(this.#failures).toEqual([]);
    const ring = await loadRing(this.ringPath);
    const wanted = [...this.acknowledged].flatMap(([key, value]) =>
      ring
        .lookup(key)
        .map(({ device }) => `${key} = ${value} in ${device}/power-${ring.partPower}/${ring.partitionOf(key)}`),
    );
    const nodes = [...this.#children.keys()];
    await Promise.all(nodes.map((node) => this.kill(node)));
    const before = new Set(this.#stored(nodes));
    const copiesOf = (key) => wanted.filter((copy) => copy.startsWith(`${key} =`) && before.has(copy)).length;
    expect([...this.acknowledged.keys()].filter((key) => copiesOf(key) < 2)).toEqual([]);
    await Promise.all(nodes.map((node) => this.start(node, '--repair-seconds', 0.5)));
    await eventually(() => this.#stored(nodes).sort()).toEqual(wanted.sort());
  }

  #stored(nodes) {
    return nodes.flatMap((node) =>
      readdirSync(this.#folder.path(`node${node}`), { recursive: true })
        .filter((path) => /\/[\da-f]{64}$/.test(path))
        .map((path) => {
          const { key, value } = JSON.parse(readFileSync(this.#folder.path(`node${node}`, path)));
          return `${key} = ${value} in ${path.slice(0, -65)}`;
        }),
    );
  }
}
