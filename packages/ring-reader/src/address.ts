import type { Device } from './device.js';
import { badArgument } from './errors.js';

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
  // A port from a command line is text, which would match nothing and so fail silently.
  if (port !== undefined && !Number.isInteger(port)) throw badArgument('a whole number as a port', typeof port);
  const wanted = spelling(host);
  const matches = (otherHost: string, otherPort: number): boolean =>
    (port ?? otherPort) === otherPort && spelling(otherHost) === wanted;
  return (device) =>
    (name ?? device.device) === device.device &&
    (matches(device.host, device.port) || matches(device.replicationHost, device.replicationPort));
}

/** One spelling for each host, whatever its case, its last dot, or the brackets and zeros of IPv6. */
function spelling(host: string): string {
  const url = `http://[${host.replace(/^\[|\]$/g, '')}]`;
  return host.includes(':') && URL.canParse(url) ? new URL(url).host : host.toLowerCase().replace(/\.$/, '');
}
