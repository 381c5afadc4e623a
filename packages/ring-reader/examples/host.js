// A node's disks. Each records the device ids whose data it has, as a blank disk that answered for one would hide writes.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Disk } from './disk.js';

export class Host {
  #address;
  #folder;
  /** The node's own folder records ids as a disk does, and outlasts a swap of disks. */
  #everAdopted;

  /** Each disk is mounted in `folder`, under its device's name. */
  constructor(address, folder) {
    this.#address = address;
    this.#folder = folder;
    this.#everAdopted = new Disk(folder);
  }

  diskOf({ id, device: name }) {
    const disk = this.#diskNamed(name);
    if (disk.ids.includes(id)) return disk;
    throw new Error(`${name} lacks the data of device ${id}. Mount its disk, or run replace-device.`);
  }

  /** Lets a device's disk answer for it, with whatever it holds now. */
  adopt({ id, device: name }) {
    for (const record of [this.#diskNamed(name), this.#everAdopted]) if (!record.ids.includes(id)) record.addId(id);
  }

  prepare(device, ring) {
    // After a drain that was undone, all of a disk's partitions are on their way back to it, though it must not be empty.
    if (!this.#everAdopted.ids.includes(device.id) && isExpectedEmpty(ring, device.id)) this.adopt(device);
    this.diskOf(device).refile(ring);
  }

  /** A mover leaves alone the disks that the ring no longer lists. A dead one may yet hold the last copy of something. */
  wipeDrainedDisks(ring) {
    const listed = [...ring.devices, ...ring.inFlight.departed];
    for (const entry of readdirSync(this.#folder, { withFileTypes: true })) {
      if (entry.isFile() || ring.devicesAt({ ...this.#address, device: entry.name }).length > 0) continue;
      const disk = this.#diskNamed(entry.name);
      const { ids } = disk;
      if (ring.retiredIds.includes(ids.at(-1)) && !listed.some(({ id }) => ids.includes(id))) disk.wipe();
    }
  }

  #diskNamed(name) {
    return new Disk(join(this.#folder, name));
  }
}

/** Whether all of a device's partitions are still on their way to it. */
function isExpectedEmpty(ring, id) {
  const { fetch } = ring.inFlight.workFor(id);
  const arriving = new Set(fetch.map(({ partition }) => partition));
  const isMember = (partition) => ring.inFlight.devicesOf(partition).some((device) => device.id === id);
  for (let partition = 0; partition < ring.partitionCount; partition++)
    if (isMember(partition) && !arriving.has(partition)) return false;
  return true;
}
