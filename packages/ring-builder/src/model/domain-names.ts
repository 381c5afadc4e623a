import type { Device } from 'ring-reader/internal';
import { printable } from '../text/safe-text.js';
import { addressOf, deviceName } from './device.js';
import { bracketed } from './host.js';
import { addedLevels, BASE_LEVELS, labelAt, levelsDownTo } from './levels.js';

/** The selector for the domain around a device, which is also its name in JSON. */
export function domainName(device: Device, level: string, levels = BASE_LEVELS): string {
  const region = `r${device.region}`;
  const zone = `${region}z${device.zone}`;
  if (level === 'device') return `d${device.id}${printable(zone)}-${addressOf(device)}`;
  const path = levelsDownTo(levels, level);
  if (addedLevels(path).length > 0) return printable(path.map((name) => `${name}=${labelAt(device, name)}`).join());
  return printable(level === 'host' ? `${zone}-${bracketed(device.host)}` : level === 'zone' ? zone : region);
}

/** A domain's name for people. Numbers can stand side by side, as in r1z2, but names need a separator: dr/c. */
export function domainTitle(device: Device, level: string, levels = BASE_LEVELS): string {
  if (level === 'device') return deviceName(device);
  const path = levelsDownTo(levels, level);
  const isNumbered = path.every(
    (name) => name === 'host' || (BASE_LEVELS.includes(name) && /^\d+$/.test(labelAt(device, name))),
  );
  return isNumbered ? domainName(device, level) : printable(path.map((name) => labelAt(device, name) || '?').join('/'));
}
