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

/** A device as it was before its weight changed, or before it left the ring drained. */
export interface FormerDevice extends Pick<DeviceNotes, 'serial'> {
  readonly id: number;
  readonly weight: number;
  /** When the version with that change was made, in Unix seconds. */
  readonly until: number;
}

/** True only if both serials are known. */
export function areOtherDisks(left: DeviceNotes, right: DeviceNotes): boolean {
  return left.serial !== undefined && right.serial !== undefined && serialKey(left) !== serialKey(right);
}

/** Whether a row has the disk's own serial with a mark such as "-wiped", which makes it count as a new disk. */
export function isMarkedSerial(row: DeviceNotes, disk: DeviceNotes): boolean {
  return disk.serial !== undefined && Boolean(serialKey(row)?.startsWith(`${serialKey(disk)}-`));
}

/** A ring has no serials, so a device that comes from one takes its own from the builder. */
export function withSerialOf<Noted extends object>(known: DeviceNotes | undefined, device: Noted): Noted & DeviceNotes {
  return known?.serial === undefined ? device : { ...device, serial: known.serial };
}

/** Shorter serials would end alike by chance. */
const SHORTEST_STEM = 4;

/**
 * Whether a row's serial looks like the known one, misspelt. A spreadsheet drops leading zeros, a tool may add a prefix,
 * and a file that is cut short may end in the middle of one.
 */
export function lookAlike(known: DeviceNotes, row: DeviceNotes): boolean {
  if (!areOtherDisks(known, row)) return false;
  if (serialKey(known)?.startsWith(serialKey(row) ?? '')) return true;
  const [short, long] = [known, row]
    .map((notes) => (serialKey(notes) ?? '').replace(/^0+/, ''))
    .sort((one, other) => one.length - other.length);
  return short === long || (short.length >= SHORTEST_STEM && long.endsWith(short));
}
