// A store on the helpers of ring-reader/store, in memory and on a fake clock. A test decides the fate of each step.
import { encodeRing, endMoves, unlockPartitions } from 'ring-builder';
import { parseRing } from 'ring-reader';
import * as storeHelpers from 'ring-reader/store';
import { onTestFinished, vi } from 'vitest';
import { START } from './rings.js';

export const NEVER = new Promise(() => {});
export const elapse = (ms = 100) => vi.advanceTimersByTimeAsync(ms);

export function useFakeClock() {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
}

/** A watcher that loads a ring only when it is asked to. `source()` gives the one that is published. */
export class ManualWatcher {
  canCache = true;
  #source;
  #listeners = new Set();

  constructor(source, ring = source()) {
    this.#source = source;
    this.current = ring;
    this.cached = ring;
  }

  get isCached() {
    return this.cached === this.current;
  }

  reload() {
    const ring = this.#source();
    if (ring.version <= this.current.version) return;
    this.current = ring;
    if (this.canCache) this.cached = ring;
    for (const listener of this.#listeners) listener(ring);
  }

  async atLeast(version) {
    if (this.current.version < version) this.reload();
    if (this.current.version < version) throw new Error(`Version ${version} is not published.`);
    return this.current;
  }

  subscribe(listener) {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

/** One host. A disk maps each key to the number of its newest write. */
class Node {
  isBlank = false;
  errors = [];
  #store;
  #disks = new Map();

  constructor(store, host) {
    this.#store = store;
    this.host = host;
    this.start(store.ring);
  }

  disk(name = 'd0') {
    if (!this.#disks.has(name)) this.#disks.set(name, new Map());
    return this.#disks.get(name);
  }

  /** A crash: what was under way never ends. The node starts from its cache, and finds the ring's server down. */
  restart() {
    this.mover.stop();
    this.start(this.watcher.cached);
  }

  start(ring) {
    const store = this.#store;
    const { Fence, Mover } = store.helpers;
    const watcher = new ManualWatcher(() => store.ring, ring);
    const step = async (kind, details) => {
      await store.step({ kind, at: this.host, ...details });
      if (this.watcher !== watcher) await NEVER;
    };
    const onDisk =
      (kind, work) =>
      async ({ device }, ring, argument) => {
        await step(kind, { argument, version: ring.version });
        return work(this.disk(device), ring, argument);
      };
    const save = (disk, _, [key, count]) => void disk.set(key, Math.max(count, disk.get(key) ?? 0));
    const itemsOf = (disk, ring, partition) => [...disk].filter(([key]) => ring.partitionOf(key) === partition);
    this.watcher = watcher;
    this.routes = {
      get: onDisk('get', (disk, _, key) => disk.get(key) ?? 0),
      put: onDisk('put', save),
      list: onDisk('list', itemsOf),
    };
    const prepare = () => {
      if (this.isBlank) throw new Error('The disk is blank.');
    };
    this.fence = new Fence(watcher, { host: this.host }, { prepare });
    this.mover = new Mover(this.fence, {
      fetch: (from, ring, partition) => store.call(from, ring, 'list', partition),
      save: onDisk('save', save),
      partitions: onDisk('partitions', (disk, ring) => new Set([...disk.keys()].map((key) => ring.partitionOf(key)))),
      drop: onDisk('drop', (disk, ring, partition) => {
        for (const [key] of itemsOf(disk, ring, partition)) disk.delete(key);
      }),
      report: async (row) => {
        await step('report', { version: row.version });
        store.reports.push(row);
      },
      onError: (error) => this.errors.push(error),
      ...store.moverOptions,
    });
  }
}

export class MemoryStore {
  /** By key: the number of the newest write that was acknowledged. */
  acknowledged = new Map();
  reports = [];
  /** Every step that was tried. */
  steps = [];
  nodes = new Map();
  #rules = new Set();
  #writes = 0;

  constructor(builder, { helpers = { ...storeHelpers, parseRing }, ...moverOptions } = {}) {
    useFakeClock();
    this.helpers = helpers;
    this.moverOptions = moverOptions;
    this.publish(builder);
    this.client = this.newClient();
  }

  /** No node or client hears of the ring until it looks. */
  publish(builder, bytes = encodeRing(builder.ring)) {
    this.builder = builder;
    this.ring = this.helpers.parseRing(bytes);
    for (const { host } of this.ring.devices) if (!this.nodes.has(host)) this.nodes.set(host, new Node(this, host));
  }

  newClient = () => new ManualWatcher(() => this.ring);

  /** Lets these hosts, or all, load the newest ring and work. */
  async reload(...hosts) {
    for (const host of hosts.length > 0 ? hosts : this.nodes.keys()) this.nodes.get(host).watcher.reload();
    await elapse();
  }

  hasArrived() {
    const { devices, inFlight, version } = this.ring;
    const hasReported = ({ host, device }) =>
      this.reports.some((row) => row.host === host && row.device === device && row.version === version);
    return devices.every((device) => inFlight.workFor(device.id).fetch.length === 0 || hasReported(device));
  }

  /** The control plane: it ends the moves, but only if their receivers have reported. */
  endIfArrived() {
    if (this.hasArrived()) this.publish(endMoves(unlockPartitions(this.builder), { now: START }));
  }

  /**
   * From now on, each step that matches awaits `fate(step)`. A step's `kind` is 'send', 'reply' or a callback's name, and
   * `at` is its host. Returns the function that lifts the rule.
   */
  on(match, fate) {
    const rule = { match, fate };
    this.#rules.add(rule);
    return () => this.#rules.delete(rule);
  }

  fail = (match) => this.on(match, () => Promise.reject(new Error('It failed.')));
  hang = (match) => this.on(match, () => NEVER);

  /** The steps wait until the returned function is called. */
  delay(match) {
    let lift;
    const released = new Promise((release) => {
      const remove = this.on(match, () => released);
      lift = () => release(remove());
    });
    return lift;
  }

  async step(step) {
    this.steps.push(step);
    const matches = ([name, wanted]) => [wanted].flat().includes(step[name]);
    for (const { match, fate } of [...this.#rules]) if (Object.entries(match).every(matches)) await fate(step);
  }

  async call({ id, host }, ring, route, argument) {
    await this.step({ kind: 'send', at: host, route, argument });
    const { fence, routes } = this.nodes.get(host);
    const stamp = { ringId: ring.id, version: ring.version, deviceId: id };
    try {
      return await fence.answer(stamp, (device, own) => routes[route](device, own, argument));
    } finally {
      await this.step({ kind: 'reply', at: host, route });
    }
  }

  /** Resolves to whether the write was acknowledged. */
  async write(key = 'key', client = this.client) {
    const count = ++this.#writes;
    if (!(await this.#ask(client, key, 'put', [key, count]))) return false;
    this.acknowledged.set(key, Math.max(count, this.acknowledged.get(key) ?? 0));
    return true;
  }

  /** Resolves to whether a read succeeded, and lacked a write that was acknowledged before it began. */
  async misses(key, client = this.newClient()) {
    const due = this.acknowledged.get(key) ?? 0;
    const answers = await this.#ask(client, key, 'get', key);
    return answers !== undefined && Math.max(...answers.map((count) => count ?? 0)) < due;
  }

  /** The keys that a read can miss, with each host away in turn. */
  async lostKeys() {
    this.#rules.clear();
    const lost = new Set();
    for (const host of this.nodes.keys()) {
      const lift = this.fail({ kind: 'send', at: host, route: 'get' });
      for (const key of this.acknowledged.keys()) this.misses(key).then((isLost) => isLost && lost.add(key));
      await elapse(10_000);
      lift();
    }
    return [...lost];
  }

  async #ask(client, key, route, argument) {
    try {
      return await this.helpers.askQuorum(client, key, (device, ring) => this.call(device, ring, route, argument));
    } catch (error) {
      if (error.code !== 'NO_QUORUM') throw error;
    }
  }
}
