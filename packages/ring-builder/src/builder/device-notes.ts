/** What a builder knows of a device, and nodes have no use for. */
export interface DeviceNotes {
  /** The disk's own name, which stays with it from one address to the next. */
  readonly serial?: string;
  /** When it went down, in Unix seconds, or 0 if that is not known. Absent while it is up. */
  readonly downSince?: number;
}

export const DEVICE_NOTES: readonly (keyof DeviceNotes)[] = ['serial', 'downSince'];

export function haveSameNotes(left: DeviceNotes, right: DeviceNotes): boolean {
  return DEVICE_NOTES.every((note) => left[note] === right[note]);
}
