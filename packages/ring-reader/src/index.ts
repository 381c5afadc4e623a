export { loadRing } from './loading/load.js';
export type { LoadOptions, WatchOptions } from './loading/options.js';
export { type RingWatcher, watchRing } from './loading/watch.js';
export * from './portable.js';
