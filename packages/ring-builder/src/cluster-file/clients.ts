import type { FileKeys } from '../builder/builder.js';

// Each client is one of a ring's `fileKeys`. So under `strict`, a new name goes through and a lost one is held.

const PREFIX = 'client ';

export function keysForClients(clients: readonly string[] = []): FileKeys {
  return Object.fromEntries(clients.map((host) => [PREFIX + host, 'listed']));
}

export function clientsIn(keys: FileKeys): string[] {
  return Object.keys(keys).flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : []));
}
