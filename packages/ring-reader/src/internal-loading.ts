// Kept separate from internal.ts, so that only a command that downloads a ring loads Node's HTTP modules.
export { openSource } from './loading/open-source.js';
export { keepingAlive } from './loading/timers.js';
