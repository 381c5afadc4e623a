import { crc32 } from 'ring-reader/internal';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import { counted, listed } from '../text/words.js';
import type { Address } from './device.js';
import { addressOf } from './device.js';

/** What URL quoting leaves as it is. Swift's servers refuse any other name of a drive. */
const SERVED_NAME = /^[\w.~-]+$/;

export function warnOfUnservedNames(devices: readonly Address[]): Warning[] {
  const odd = devices.filter(({ device }) => !SERVED_NAME.test(device));
  return warningsFrom({
    DEVICE_NAME_UNSERVED:
      odd.length > 0 &&
      `Swift's servers answer 507 for ${counted(odd.length, 'device')}, whose name URL quoting would change: ${listed(odd.map(addressOf), 3)}. Mount each under a name of only ASCII letters, digits, "_", ".", "-" and "~".`,
  });
}

/**
 * Swift's regions and zones are numbers. A label that is one stays as it is, and a name becomes its CRC-32.
 * That depends on the name alone, so it is the same in every version and in every ring of a cluster.
 */
export function swiftNumberOf(label: string): number {
  return /^(0|-?[1-9]\d{0,14})$/.test(label) ? Number(label) : crc32(Buffer.from(label)) & 0x7fffffff;
}
