// Which of a ring's devices a node is, and on which of its disks each lives.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Disk } from './disk.js';

export class Host {
  #address;
  #folder;
  #disks = new Map();
  #known = { ring: undefined, devices: [] };

  /** Each disk is mounted in `folder`, under its device's name. */
  constructor(address, folder) {
    this.#address = address;
    this.#folder = folder;
  }

  diskOf({ device: name }) {
    if (!this.#disks.has(name)) this.#disks.set(name, new Disk(join(this.#folder, name)));
    return this.#disks.get(name);
  }

  /** Also those that the ring no longer lists. */
  disks() {
    const folders = readdirSync(this.#folder, { withFileTypes: true }).filter((entry) => !entry.isFile());
    return folders.map(({ name }) => this.diskOf({ device: name }));
  }

  /** The devices at this address whose data is on their disks. A blank disk that answered for one would hide writes. */
  devices(ring) {
    if (this.#known.ring !== ring) this.takeOn(ring, (id) => isExpectedEmpty(ring, id));
    return this.#known.devices.filter((device) => this.diskOf(device).ids.includes(device.id));
  }

  /** Gives the disks the new ids at their addresses for which `mayBeEmpty(id)`. */
  takeOn(ring, mayBeEmpty) {
    const devices = ring.devicesAt(this.#address);
    for (const device of devices) {
      const disk = this.diskOf(device);
      if (disk.ids.includes(device.id)) continue;
      if (mayBeEmpty(device.id)) disk.addId(device.id);
      else
        console.error(`${device.device} lacks the data of device ${device.id}. Mount its disk, or run replace-device.`);
    }
    this.#known = { ring, devices };
  }
}

function isExpectedEmpty(ring, id) {
  const { fetch, drop } = ring.inFlight.workFor(id);
  return drop.length === 0 && fetch.length === ring.partitionsOf(id).length;
}
