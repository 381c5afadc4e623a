// The rollout protocol, for a store to build on. Nothing here knows a transport or a storage.
export type { ArrivalReport } from './callbacks.js';
export { Fence, type FenceOptions, type Stamp } from './fence.js';
export { Mover, type MoverOptions } from './mover.js';
export { askQuorum, type QuorumOptions } from './quorum.js';
export { StaleRing } from './stale-ring.js';
