import type { Device } from 'ring-reader/internal';
import { percent } from '../text/words.js';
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

export function factorsById(corrections: readonly Correction[]): Map<number, number> {
  return new Map(corrections.map(({ id, factor }) => [id, factor]));
}

/** The device with the given correction, or with none. */
export function withCorrection<Noted extends DeviceNotes>(device: Noted, factor: number | undefined): Noted {
  if (factor === device.correction) return device;
  const { correction, ...plain } = device;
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

/** A record of the last pass of `even-fill` that made corrections. */
export interface FillPass {
  /** The digest of the usage that the pass acted on. */
  readonly digest: string;
  /**
   * When the usage was measured, in Unix seconds. 0 once the corrections are gone, so the pass has no bearing on the
   * next.
   */
  readonly measuredAt: number;
  /** When the usage was measured for the first pass of the current series of closely spaced passes. */
  readonly since: number;
  readonly within: number;
  /** How many passes in a row found the fullest disk well above the line, which is the highest fill allowed. */
  readonly streak: number;
  /** The fraction of all bytes that was above the line at the first pass of that streak. */
  readonly firstExcess: number;
  readonly senderIds: readonly number[];
  /** Once the moves are over, the senders hold less than this part of all bytes. */
  readonly sendersBelow: number;
}

/** A pass that keeps only its usage's digest, so that the usage is not acted on twice. Null without a digest. */
export function spentPass(digest: string | null | undefined): FillPass | null {
  if (!digest) return null;
  return { digest, measuredAt: 0, since: 0, within: 0, streak: 0, firstExcess: 0, senderIds: [], sendersBelow: 0 };
}

const DAY = 86_400;
/** After this long, a pass has had its effect, and disks that did not shrink may as well have grown back. */
const PATIENCE = 7 * DAY;
/** After this long, the data is no longer what a pass saw. */
export const SERIES_GAP = 30 * DAY;

export function isRecent(pass: FillPass | null, now: number): pass is FillPass {
  return pass !== null && now < pass.measuredAt + PATIENCE;
}
