import { badArgument } from './errors.js';

/** An id from a command line or the environment is text, which would match no device and so fail silently. */
export function checkDeviceId(id: number): void {
  if (!Number.isInteger(id)) throw badArgument('a whole number as a device id', `${typeof id} ${String(id)}`);
}
