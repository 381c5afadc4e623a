import type { Device } from './device.js';
import { badArgument, checkWhole } from './errors.js';

/** A host, one server on it, or one of its disks. */
export interface Address {
  host: string;
  port?: number;
  /** The device's name on its host, such as `sda`. */
  device?: string;
}

/** Whether a device is at the address, for clients or for replication. */
export function isAt({ host, port, device: name }: Address): (device: Device) => boolean {
  if (typeof host !== 'string') throw badArgument('an address with a host', host);
  if (port !== undefined) checkWhole('a port', port);
  const wanted = spelling(host);
  const matches = (otherHost: string, otherPort: number): boolean =>
    (port ?? otherPort) === otherPort && spelling(otherHost) === wanted;
  return (device) =>
    (name ?? device.device) === device.device &&
    (matches(device.host, device.port) || matches(device.replicationHost, device.replicationPort));
}

/**
 * Whether two ids may name one disk, as they do when a disk leaves the ring and is added again. Two devices that the
 * ring both lists are told apart by their ports. A disk that has left may have come back under another port.
 */
export function mayShareDisk(one: Device, other: Device, ring: { device(id: number): Device | undefined }): boolean {
  if (one.device !== other.device) return false;
  const areListed = ring.device(one.id) && ring.device(other.id);
  const isOtherAt = (host: string, port: number): boolean => isAt({ host, port: areListed && port })(other);
  return isOtherAt(one.host, one.port) || isOtherAt(one.replicationHost, one.replicationPort);
}

/** One spelling for each host, whatever its case, its last dot, or the brackets and zeros of IPv6. */
function spelling(host: string): string {
  const url = `http://[${host.replace(/^\[|\]$/g, '')}]`;
  return host.includes(':') && URL.canParse(url) ? new URL(url).host : host.toLowerCase().replace(/\.$/, '');
}
