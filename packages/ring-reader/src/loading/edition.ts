import { createHash } from 'node:crypto';
import { RingError } from '../errors.js';
import { parseRingInSteps, type Ring, type RingOptions } from '../ring.js';
import { inRanges, STEP_BYTES } from '../steps.js';
import { checkSameLineage } from '../transition.js';
import { inSlices } from './slices.js';

/** A ring and its file's digest, which recognises the same file again without keeping its bytes. */
export interface Edition {
  readonly ring: Ring;
  readonly digest: string;
}

/** Returns `known` if the bytes are unchanged. Otherwise the ring must be a later version from the same builder. */
export async function parseEdition(bytes: Uint8Array, options: RingOptions, known?: Edition): Promise<Edition> {
  const digest = await digestOf(bytes);
  if (digest === known?.digest) return known;
  const ring = await inSlices(parseRingInSteps(bytes, options));
  if (known) checkSuccessor(known.ring, ring);
  return { ring, digest };
}

async function digestOf(bytes: Uint8Array): Promise<string> {
  const hash = createHash('sha256');
  await inSlices(inRanges(bytes.length, STEP_BYTES, (first, end) => hash.update(bytes.subarray(first, end))));
  return hash.digest('hex');
}

function checkSuccessor(current: Ring, ring: Ring): void {
  checkSameLineage(current, ring);
  if (ring.version < current.version) {
    throw new RingError('OLDER_VERSION', `Version ${ring.version} is older than the current ${current.version}.`);
  }
  if (ring.version === current.version) {
    throw new RingError('VERSION_CONFLICT', `This is another version ${ring.version}.`);
  }
}
