// What ring-builder shares with the reader. The packed reader does not export it, so it may change.
export * from './crc32.js';
export * from './device.js';
export * from './device-id.js';
export * from './envelope.js';
export * from './errors.js';
export * from './fields.js';
export * from './key-hash.js';
export * from './limits.js';
export * from './load-caps.js';
export * from './moves.js';
export * from './murmur3.js';
export * from './ring.js';
export * from './ring-file.js';
export * from './steps.js';
export * from './table.js';
