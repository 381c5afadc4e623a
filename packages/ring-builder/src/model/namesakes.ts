import { type DeviceInfo, serialKey } from './device.js';
import { isPlainNode } from './plain-node.js';

/**
 * Whether devices that share a host and a name, under different ports, may be one disk that is listed twice. Different
 * serials show that they are not, and plain nodes are told apart by their ports alone.
 */
export function mayBeOneDisk(namesakes: readonly (Pick<DeviceInfo, 'device'> & { serial?: string })[]): boolean {
  const serials = new Set(namesakes.flatMap((device) => serialKey(device) ?? []));
  return namesakes.length > 1 && serials.size < namesakes.length && !isPlainNode(namesakes[0]);
}
