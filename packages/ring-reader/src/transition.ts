import { mayShareDisk } from './address.js';
import type { Device } from './device.js';
import { checkDeviceId } from './device-id.js';
import { RingError } from './errors.js';
import type { DeviceWork } from './in-flight.js';
import type { Key } from './key-hash.js';
import type { Ring } from './ring.js';
import { takingTurns } from './turns.js';

/** Where data is while it moves from one version of a ring to the next. */
export class Transition {
  readonly previous: Ring;
  readonly current: Ring;

  /** Without a previous ring, nothing is moving. */
  constructor(previous: Ring | undefined, current: Ring) {
    this.previous = previous ?? current;
    this.current = current;
    checkSameLineage(this.previous, current);
  }

  /** The key's new owners. */
  writeTo(key: Key): Device[] {
    return this.current.lookup(key);
  }

  /** The key's new owners, then the old ones that may still hold it. Dead devices are left out. */
  readFrom(key: Key): Device[] {
    return [...new Set([...this.current.lookup(key), ...this.#alive(this.previous.lookup(key))])];
  }

  /** What one device must copy and may then delete. Partitions are numbered by the larger part power. */
  workFor(deviceId: number): DeviceWork {
    checkDeviceId(deviceId);
    const partPower = Math.max(this.previous.partPower, this.current.partPower);
    const owners = (ring: Ring, partition: number): Device[] =>
      ring.devicesOf(partition >>> (partPower - ring.partPower));
    const onlyIn = (ring: Ring, other: Ring): number[] => {
      const splits = 1 << (partPower - ring.partPower);
      return ring
        .partitionsOf(deviceId)
        .flatMap((partition) => Array.from({ length: splits }, (_, split) => partition * splits + split))
        .filter((partition) => !owners(other, partition).some(({ id }) => id === deviceId));
    };
    const device = this.current.device(deviceId) ?? this.previous.device(deviceId);
    const isOnItsDisk = (owner: Device): boolean => device !== undefined && mayShareDisk(device, owner, this.current);
    return {
      fetch: onlyIn(this.current, this.previous).map((partition) => {
        const holders = this.#alive(owners(this.previous, partition));
        const keepers = owners(this.current, partition).filter((device) => holders.includes(device));
        return { partition, from: [...new Set([...takingTurns(keepers, partition), ...holders])] };
      }),
      drop: onlyIn(this.previous, this.current)
        .map((partition) => ({ partition, to: owners(this.current, partition) }))
        .filter(({ to }) => !to.some(isOnItsDisk)),
    };
  }

  /** Old owners that can still answer, at their present addresses. */
  #alive(devices: Device[]): Device[] {
    const { current } = this;
    return devices.flatMap((old) => current.device(old.id) ?? (current.retiredIds.includes(old.id) ? old : []));
  }
}

/** Device ids only compare between rings from one builder. */
export function checkSameLineage(known: Ring, other: Ring): void {
  if (known.id !== other.id) {
    throw new RingError('DIFFERENT_RING', `Ring ${other.id} comes from another builder than ring ${known.id}.`);
  }
}
