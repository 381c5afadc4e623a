import { inspect } from 'node:util';
import type { Address } from '../address.js';
import type { Device } from '../device.js';

export function addressOf({ host, port, device }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}${port === undefined ? '' : `:${port}`}${device ? `/${device}` : ''}`;
}

export function nameOf(device: Device): string {
  return `d${device.id} (${addressOf(device)})`;
}

/** A callback may throw anything. */
export function reasonOf(error: unknown): string {
  const reason = error instanceof Error ? error.message || error.name : inspect(error, { breakLength: Infinity });
  return reason.endsWith('.') ? reason : `${reason}.`;
}
