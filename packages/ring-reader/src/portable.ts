// Everything that needs no file system, for browsers and other runtimes.
export type { Address } from './address.js';
export type { Device } from './device.js';
export { RingError, type RingErrorCode } from './errors.js';
export type { DeviceWork, InFlight } from './in-flight.js';
export { type Key, type Secret, swiftKey } from './key-hash.js';
export { nearestFirst, type Place } from './nearest.js';
export { type AcquireOptions, type Lease, Picker, type PickerOptions } from './picker.js';
export { parseRing, type Ring, type RingOptions } from './ring.js';
export type { HashName } from './ring-file.js';
export { NO_DEVICE } from './table.js';
export { Transition } from './transition.js';
