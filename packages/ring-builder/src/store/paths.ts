import type { Warning } from '../errors.js';
import { badInput } from '../errors.js';

/** The files that belong together: X.builder, and beside it X.ring, X.ring.gz and the folder X.history. */
export interface Paths {
  readonly builder: string;
  readonly ring: string;
  readonly swiftRing: string;
  readonly history: string;
  /** X */
  readonly stem: string;
}

export function pathsOf(builder: string): Paths {
  const stem = builder.replace(/\.builder$/, '');
  return { builder, ring: `${stem}.ring`, swiftRing: `${stem}.ring.gz`, history: `${stem}.history`, stem };
}

const RING_ENDING = /\.ring(\.gz)?$/;

export function isRingPath(path: string): boolean {
  return RING_ENDING.test(path);
}

/** X.builder for X.ring or X.ring.gz. Any other path is taken to be a builder's. */
export function builderPathFor(path: string): string {
  return path.replace(RING_ENDING, '.builder');
}

export function checkBuilderName(path: string): void {
  if (isRingPath(path)) throw badInput(`${path} is named like a ring. Give the builder a name that ends in .builder.`);
}

/** The library does not know a builder's path, so its advice says BUILDER. */
export function namingBuilder<Item extends Warning>(warnings: readonly Item[], path = 'BUILDER'): Item[] {
  const builder = builderPathFor(path);
  const word = /^[\w./-]+$/.test(builder) ? builder : `'${builder.replaceAll("'", "'\\''")}'`;
  return warnings.map((warning) => ({
    ...warning,
    message: warning.message.replace(/(?<=`(ring-builder )?[a-z-]+ )BUILDER\b/g, () => word),
  }));
}
