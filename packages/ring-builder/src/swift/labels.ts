import type { Device } from 'ring-reader/internal';
import { swiftNumberOf } from '../model/swift-names.js';
import { BuilderError } from '../notices/errors.js';
import { say } from '../text/wording.js';
import { quoted } from '../text/words.js';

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
