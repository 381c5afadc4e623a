import { serialKey } from '../model/device.js';

/** What a builder knows of a device, and nodes have no use for. */
export interface DeviceNotes {
  /** The disk's own name, which stays with it from one address to the next. */
  readonly serial?: string;
  /** When it went down, in Unix seconds, or 0 if that is not known. Absent while it is up. */
  readonly downSince?: number;
  /** When a ring first had it up again. Absent once it has had the time to catch up on the writes that it missed. */
  readonly backSince?: number;
  /** What `even-fill` multiplies its weight by. Absent if it has not been corrected. */
  readonly correction?: number;
}

/** True only if both serials are known. */
export function areOtherDisks(left: DeviceNotes, right: DeviceNotes): boolean {
  return left.serial !== undefined && right.serial !== undefined && serialKey(left) !== serialKey(right);
}

/** A ring has no serials, so a device that comes from one takes its own from the builder. */
export function withSerialOf<Noted extends object>(known: DeviceNotes | undefined, device: Noted): Noted & DeviceNotes {
  return known?.serial === undefined ? device : { ...device, serial: known.serial };
}

/** Shorter serials would end alike by chance. */
const SHORTEST_STEM = 4;

/** Whether two serials look like spellings of one: a spreadsheet drops leading zeros, and a tool may add a prefix. */
export function lookAlike(left: DeviceNotes, right: DeviceNotes): boolean {
  const [short, long] = [left, right]
    .map((notes) => (serialKey(notes) ?? '').replace(/^0+/, ''))
    .sort((one, other) => one.length - other.length);
  return areOtherDisks(left, right) && (short === long || (short.length >= SHORTEST_STEM && long.endsWith(short)));
}
