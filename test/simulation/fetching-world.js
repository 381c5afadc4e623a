import { fragmentsNeeded, World } from './world.js';

/** A store on the reader, as docs/rollout.md has it: each disk fetches what it is to get, reports, and drops what it may. */
export class FetchingWorld extends World {
  /** Reports that are on their way. */
  #letters = [];

  /** `reportsBy` is "disk" or "host". */
  constructor(random, { reportsBy }) {
    super(random);
    this.reportsBy = reportsBy;
  }

  /** One hour of the nodes' work. */
  work(hour, isCalm) {
    this.loadRings(isCalm);
    for (const host of this.hosts.filter((one) => !this.downHosts.has(one))) {
      for (const ringName of this.published.keys()) {
        const entry = this.loaded.get(`${host} ${ringName}`);
        if (entry) this.#workOn(host, ringName, entry, hour, isCalm);
      }
    }
    this.#deliver(hour, isCalm);
  }

  #workOn(host, ringName, entry, hour, isCalm) {
    const { ring } = entry;
    const devices = ring.devicesAt({ host });
    const done = devices.filter((device) => this.#fetchAndDrop(device, ringName, entry, isCalm));
    const send = (file, header, row) =>
      this.#letters.push({ file, text: `${header}\n${row}\n`, due: hour + (isCalm ? 0 : this.random.below(4)) });
    if (this.reportsBy === 'disk') {
      for (const { device } of done)
        send(`${ringName}-${host}-${device}`, 'ring,host,device,version', [ringName, host, device, ring.version]);
      return;
    }
    // A host's row speaks for the disks that its ring has as up.
    const owing = devices.filter(
      (device) => !done.includes(device) && ring.inFlight.workFor(device.id).fetch.length > 0,
    );
    if (owing.every(({ id }) => ring.isDown(id)))
      send(`${ringName}-${host}`, 'ring,host,version', [ringName, host, ring.version]);
  }

  /** Returns whether the disk has made every fetch of this version. */
  #fetchAndDrop(device, ringName, { ring, builder }, isCalm) {
    const disk = this.diskOf(ringName, device);
    if (!this.answers(disk)) return false;
    const own = this.partitionsOn(disk, ringName);
    for (const partition of own) if (ring.inFlight.mayDrop(partition, device.id)) own.delete(partition);
    const { fetch } = ring.inFlight.workFor(device.id);
    for (const { partition, from } of fetch) {
      const givers = from
        .map((other) => this.diskOf(ringName, other))
        .filter((other) => this.answers(other) && this.has(other, ringName, partition));
      if (givers.length >= fragmentsNeeded(builder) && (isCalm || this.random.chance(0.5))) own.add(partition);
    }
    return fetch.every(({ partition }) => own.has(partition));
  }

  /** A report may come late or out of order, be lost, or be cut short. */
  #deliver(hour, isCalm) {
    for (const { file, text } of this.#letters.filter(({ due }) => due <= hour)) {
      const fate = isCalm ? 'whole' : this.random.pick(['whole', 'whole', 'whole', 'whole', 'lost', 'cut']);
      if (fate !== 'lost')
        this.reportFiles.set(file, fate === 'cut' ? text.slice(0, this.random.below(text.length)) : text);
    }
    this.#letters = this.#letters.filter(({ due }) => due > hour);
  }
}
