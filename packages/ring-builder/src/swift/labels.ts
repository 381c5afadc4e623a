import { crc32, type Device } from 'ring-reader/internal';
import { BuilderError } from '../notices/errors.js';
import { say } from '../text/wording.js';
import { quoted } from '../text/words.js';

/**
 * Swift's regions and zones are numbers. A label that is one stays as it is, and a name becomes its CRC-32.
 * That depends on the name alone, so it is the same in every version and in every ring of a cluster.
 */
export function swiftNumberOf(label: string): number {
  return /^(0|-?[1-9]\d{0,14})$/.test(label) ? Number(label) : crc32(Buffer.from(label)) & 0x7fffffff;
}

/** The names among the devices' labels, with their numbers. Refuses two labels with one number. */
export function numberLabels(devices: readonly Device[], field: 'region' | 'zone'): { name: string; number: number }[] {
  const labelOf = new Map<number, string>();
  for (const label of new Set(devices.map((device) => device[field]))) {
    const number = swiftNumberOf(label);
    const other = labelOf.get(number);
    if (other !== undefined) {
      throw new BuilderError(
        'UNSUPPORTED',
        say`Swift would take the ${field}s ${quoted(other)} and ${quoted(label)} for one, as both get the number ${number}. Rename one ${{ commands: 'with `set-info`', file: 'in the inventory' }}.`,
      );
    }
    labelOf.set(number, label);
  }
  return Array.from(labelOf, ([number, name]) => ({ name, number })).filter(
    ({ name, number }) => name !== String(number),
  );
}
