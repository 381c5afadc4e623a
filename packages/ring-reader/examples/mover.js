// A node's work in the background: fetching, reporting, dropping and repairing.
import { join } from 'node:path';
import { writeDurably } from './disk.js';
import { ask, Behind, catchingUp } from './quorum.js';

export class Mover {
  #watcher;
  #catchUp;
  #host;
  #reports;
  /** By device id: the ring that it is fetching for, the fetches that are left, and whether it has reported. */
  #progress = new Map();

  constructor(watcher, host, reportsFolder) {
    this.#watcher = watcher;
    this.#catchUp = catchingUp(watcher);
    this.#host = host;
    this.#reports = reportsFolder;
  }

  /** Does what can be done now. Whatever fails is left for the next call. */
  async follow() {
    const ring = this.#watcher.current;
    for (const disk of this.#host.disks()) dropFrom(disk, ring);
    // One that has left the ring has nothing to fetch, and must not report for a new one at its address.
    const listed = this.#host.devices(ring).filter(({ id }) => ring.device(id));
    await Promise.all(listed.map((device) => this.#fetchAndReport(ring, device)));
  }

  /** Brings each owner the writes that it missed while it was away. */
  async repair() {
    const ring = this.#watcher.current;
    for (const device of this.#host.devices(ring)) {
      const fetches = ring.partitionsOf(device.id).map((partition) => ({
        partition,
        from: ring.inFlight.devicesOf(partition).filter(({ id }) => id !== device.id),
      }));
      await this.#fetchEach(ring, device, fetches);
    }
  }

  async #fetchAndReport(ring, device) {
    // A new version may list the same partition for a new reason, so its fetches are all made afresh.
    if (this.#progress.get(device.id)?.ring !== ring)
      this.#progress.set(device.id, { ring, left: ring.inFlight.workFor(device.id).fetch, hasReported: false });
    const progress = this.#progress.get(device.id);
    progress.left = await this.#fetchEach(ring, device, progress.left);
    if (progress.left.length > 0 || progress.hasReported) return;
    const { host, port, device: name } = device;
    const report = `ring,host,port,device,version\n${[ring.id, host, port, name, ring.version]}\n`;
    writeDurably(join(this.#reports, `${ring.id}-${host}-${port}-${name}.csv`), report);
    progress.hasReported = true;
  }

  /** Gives the fetches that were not made. One that fails does not hold up the others. */
  async #fetchEach(ring, device, fetches) {
    const left = [];
    let failure;
    for (const fetch of fetches) {
      if (this.#watcher.current !== ring) return fetches;
      await this.#fetch(ring, device, fetch).catch(async (error) => {
        left.push(fetch);
        if (error instanceof Behind) await this.#catchUp(error.version);
        else failure = error;
      });
    }
    if (failure) console.error(`Device ${device.id} has ${left.length} fetches left. ${failure.message}`);
    return left;
  }

  async #fetch(ring, device, { partition, from }) {
    // The disk counts itself. Where deaths have left no quorum, it takes all that the others have.
    const isEnough = (ids) => ring.inFlight.isQuorum(partition, [device.id, ...ids]) || ids.length === from.length;
    const answers = await ask(ring, from, '/partition', partition, isEnough);
    for (const object of answers.flat()) this.#host.diskOf(device).put(this.#watcher.current, object);
  }
}

/** A disk that was declared dead keeps what it has, as that may turn out to be the last copy. */
function dropFrom(disk, ring) {
  const { ids } = disk;
  if (!ids.some((id) => ring.device(id) || ring.retiredIds.includes(id))) return;
  for (const partition of disk.partitions(ring)) {
    if (ids.every((id) => ring.inFlight.mayDrop(partition, id))) disk.drop(ring, partition);
  }
}
