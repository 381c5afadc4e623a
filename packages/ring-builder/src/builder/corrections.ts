import type { Device } from 'ring-reader/internal';
import { percent } from '../words.js';
import type { DeviceNotes } from './device-notes.js';

// `even-fill` leaves weights as the inventory gives them, and stores a factor beside each that it corrects.

export const LEAST_CORRECTION = 0.1;
export const MOST_CORRECTION = 2;

export interface Correction {
  readonly id: number;
  /** What the device's weight is multiplied by. */
  readonly factor: number;
}

export function isCorrection(value: unknown): value is number {
  return typeof value === 'number' && value >= LEAST_CORRECTION && value <= MOST_CORRECTION;
}

export function correctionsOf(devices: readonly (Pick<Device, 'id'> & DeviceNotes)[]): Correction[] {
  return devices.flatMap(({ id, correction }) => (correction === undefined ? [] : { id, factor: correction }));
}

/** How many of the devices have another correction than the listed ones. */
export function countRecorrected(
  devices: readonly (Pick<Device, 'id'> & DeviceNotes)[],
  listed: readonly Correction[] = [],
): number {
  const factors = factorsById(listed);
  return devices.filter(({ id, correction }) => correction !== factors.get(id)).length;
}

export function factorsById(corrections: readonly Correction[]): Map<number, number> {
  return new Map(corrections.map(({ id, factor }) => [id, factor]));
}

/** The device with the given correction, or with none. */
export function withCorrection<Noted extends DeviceNotes>(device: Noted, factor: number | undefined): Noted {
  const { correction, ...plain } = device;
  if (factor === correction) return device;
  return (factor === undefined ? plain : { ...plain, correction: factor }) as Noted;
}

/** The devices with the weights that placement goes by. */
export function withCorrectedWeights(
  devices: readonly Device[],
  corrections: readonly Correction[],
): readonly Device[] {
  if (corrections.length === 0) return devices;
  const factors = factorsById(corrections);
  return devices.map((device) => ({ ...device, weight: device.weight * (factors.get(device.id) ?? 1) }));
}

/** Such as "+4.2%". */
export function describeCorrection(factor: number): string {
  return `${factor < 1 ? '-' : '+'}${percent(Math.abs(factor - 1))}`;
}
