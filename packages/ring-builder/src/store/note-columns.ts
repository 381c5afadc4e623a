import { damaged, type Fields } from 'ring-reader/internal';
import { LAST_SECOND } from '../builder/clock.js';
import { isCorrection } from '../builder/corrections.js';
import { DEVICE_NOTES, type DeviceNotes } from '../builder/device-notes.js';

const isTime = (value: unknown): boolean =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) <= LAST_SECOND;

const IS_POSSIBLE: { [Note in keyof DeviceNotes]-?: (value: unknown) => boolean } = {
  serial: (value) => typeof value === 'string' && value !== '',
  downSince: isTime,
  backSince: isTime,
  correction: isCorrection,
};

/** A column for each note that any device has. */
export function noteColumns(devices: readonly DeviceNotes[]): Record<string, unknown[]> {
  const used = DEVICE_NOTES.filter((note) => devices.some((device) => device[note] !== undefined));
  return Object.fromEntries(used.map((note) => [note, devices.map((device) => device[note] ?? null)]));
}

export function readNotes(columns: Fields, deviceCount: number): DeviceNotes[] {
  const notes: Record<string, unknown>[] = Array.from({ length: deviceCount }, () => ({}));
  for (const note of DEVICE_NOTES.filter((name) => columns.has(name))) {
    for (const [place, value] of columns.list(note, deviceCount).entries()) {
      if (value === null) continue;
      if (!IS_POSSIBLE[note](value)) throw damaged(`a device's ${note} is impossible`);
      notes[place][note] = value;
    }
  }
  return notes;
}
