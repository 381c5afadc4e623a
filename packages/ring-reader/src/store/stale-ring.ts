import { checkWhole, RingError } from '../errors.js';

/** A node's refusal of a request that was made under an older ring. `version` is the node's own. */
export class StaleRing extends RingError {
  readonly version: number;

  constructor(version: number) {
    checkWhole('a version', version);
    super('STALE_RING', `The node has version ${version} of the ring, which is newer than the sender's.`);
    this.version = version;
  }
}
