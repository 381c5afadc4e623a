import type { Device } from './device.js';

export interface Place {
  region: string | number;
  zone?: string | number;
}

/** Orders devices by distance: the same zone, the same region, then the rest. Ties keep their order. */
export function nearestFirst(devices: Iterable<Device>, { region, zone }: Place): Device[] {
  const distance = (device: Device): number => {
    if (device.region !== String(region)) return 2;
    return zone !== undefined && device.zone === String(zone) ? 0 : 1;
  };
  return [...devices].sort((left, right) => distance(left) - distance(right));
}
