import { decodeText } from '../input/inventory/decode.js';
import { checkWhole } from '../model/numbers.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { Random } from '../placement/random.js';
import { amount, quoted } from '../text/words.js';
import { firstAbove } from './circle.js';

export type KeyDistribution = 'uniform' | 'zipf';

const MOST_KEYS = 5_000_000;

/** The same keys on every run. `uniform` keys are all different; with `zipf`, the nth commonest comes 1/n as often. */
export function generateKeys(count = 100_000, distribution: KeyDistribution = 'uniform'): string[] {
  checkWhole(count, 'number of keys', 1, MOST_KEYS);
  if (distribution !== 'uniform' && distribution !== 'zipf') {
    throw badInput(`The distribution must be uniform or zipf, not ${quoted(distribution)}.`);
  }
  const drawRank =
    distribution === 'zipf' &&
    weightedDraw(
      Array.from({ length: count }, (_, rank) => 1 / (rank + 1)),
      'zipf',
    );
  // Joined, not concatenated, so that V8 makes flat strings like those read from a network.
  return Array.from({ length: count }, (_, index) =>
    ['/photos/archive/image', drawRank ? drawRank() : index, 'original.jpg'].join('-'),
  );
}

/** Returns a function that draws an index, with chances in proportion to the weights. */
export function weightedDraw(weights: readonly number[], seed: string): () => number {
  const random = new Random(seed);
  let total = 0;
  const totals = Float64Array.from(weights);
  for (const [index, weight] of weights.entries()) {
    total += weight;
    totals[index] = total;
  }
  return () => firstAbove(totals, random.fraction() * total);
}

/** Reads a key file, which has one key to a line. */
export function splitKeys(bytes: Uint8Array): string[] {
  const keys = decodeText(bytes)
    .text.split('\n', MOST_KEYS + 2)
    .filter(Boolean);
  if (keys.length > MOST_KEYS) {
    throw new BuilderError('TOO_LARGE', `The key file has more than the limit of ${amount(MOST_KEYS)} keys.`);
  }
  return keys;
}
