// The hardware of a simulated cluster, and where its data really is. The controller sees none of this.

import { range } from '../support/rings.js';

export const nameOf = ({ host, device }) => `${host}/${device}`;

/** What all kinds of store share. A subclass says how its nodes copy data, and what they report. */
export class World {
  /** Every disk that was ever installed. `data` has the partitions of which it has a whole replica, by ring. */
  disks = [];
  downHosts = new Set();
  /** By ring, every version that has been published, oldest first: `{ ring, builder }`, where `ring` is the reader's. */
  published = new Map();
  /** By "host ring", the entry of `published` that the host has loaded. */
  loaded = new Map();
  /** By name, the files of reports that have reached the controller. */
  reportFiles = new Map();
  #disksById = new Map();

  constructor(random) {
    this.random = random;
  }

  install({ zone, host, device, weight = 8 }) {
    const serial = `${this.random.letters(4)}${this.disks.length}${this.random.letters(4)}`;
    const disk = { zone, host, device, weight, serial, data: new Map(), isDead: false, isAway: false, isPulled: false };
    this.disks.push(disk);
    return disk;
  }

  installHost(zone, number, count = 2) {
    return range(count).map((place) =>
      this.install({ zone, host: `10.0.${zone}.${number}`, device: `sd${'abcd'[place]}` }),
    );
  }

  get hosts() {
    return [...new Set(this.disks.filter(({ isPulled }) => !isPulled).map(({ host }) => host))];
  }

  answers = (disk) => !(disk.isDead || disk.isAway || disk.isPulled || this.downHosts.has(disk.host));

  partitionsOn(disk, ringName) {
    if (!disk.data.has(ringName)) disk.data.set(ringName, new Set());
    return disk.data.get(ringName);
  }

  has = (disk, ringName, partition) => this.partitionsOn(disk, ringName).has(partition);

  /** Notes which disk each of a builder's ids stands for. A blank disk never answers for the id of the one before it. */
  learnIds(ringName, { devices }) {
    const bySerial = new Map(this.disks.map((disk) => [disk.serial, disk]));
    for (const { id, serial } of devices) if (serial) this.#disksById.set(`${ringName} ${id}`, bySerial.get(serial));
  }

  diskOf(ringName, { id }) {
    const disk = this.#disksById.get(`${ringName} ${id}`);
    if (!disk) throw new Error(`Device ${id} of ${ringName} is no disk that exists.`);
    return disk;
  }

  /** The data is written under the first version. */
  publish(ringName, entry) {
    if (!this.published.has(ringName)) {
      this.published.set(ringName, []);
      for (const host of this.hosts) this.loaded.set(`${host} ${ringName}`, entry);
      for (const partition of range(entry.ring.partitionCount))
        for (const device of entry.ring.devicesOf(partition))
          this.partitionsOn(this.diskOf(ringName, device), ringName).add(partition);
    }
    this.published.get(ringName).push(entry);
  }

  newest = (ringName) => this.published.get(ringName).at(-1);

  /** Hosts load rings late, and may skip versions. When `isCalm`, they are prompt. */
  loadRings(isCalm) {
    for (const host of this.hosts.filter((one) => !this.downHosts.has(one)))
      for (const ringName of this.published.keys())
        if (isCalm || this.random.chance(0.6)) this.loaded.set(`${host} ${ringName}`, this.newest(ringName));
  }

  /** Whether every partition can still be read from the disks that its ring names, if these stop for good. */
  survivesWithout(gone) {
    return [...this.published.keys()].every((ringName) => {
      const { ring, builder } = this.newest(ringName);
      return range(ring.partitionCount).every((partition) => {
        const holders = ring.inFlight.devicesOf(partition).map((device) => this.diskOf(ringName, device));
        const left = holders.filter(
          (disk) => !gone.includes(disk) && !disk.isDead && !disk.isPulled && this.has(disk, ringName, partition),
        );
        // A move's source and its receiver may both have one fragment, so a code is given one to spare.
        return new Set(left).size >= (builder.erasureCode ? fragmentsNeeded(builder) + 1 : 1);
      });
    });
  }

  /** The rows of a usage table, for the disks that answer. A replica is 10 GB. */
  usageRows() {
    return this.disks.filter(this.answers).map((disk) => {
      const replicas = [...disk.data.values()].reduce((count, { size }) => count + size, 0);
      return { ...disk, used: 1e10 * replicas, size: disk.weight * 1e12 };
    });
  }
}

export const fragmentsNeeded = ({ erasureCode }) => (erasureCode ? Number.parseInt(erasureCode, 10) : 1);
