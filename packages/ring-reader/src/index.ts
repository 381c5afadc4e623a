export { loadRing } from './load.js';
export * from './portable.js';
export { type RingWatcher, type WatchOptions, watchRing } from './watch.js';
