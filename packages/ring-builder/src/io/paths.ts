import { join } from 'node:path';
import type { Warning } from '../notices/errors.js';
import { badInput } from '../notices/errors.js';
import { wordedFor } from '../text/wording.js';

/** The files that belong together: X.builder, and beside it X.ring, X.ring.gz and the folder X.history. */
export interface Paths {
  readonly builder: string;
  readonly ring: string;
  readonly swiftRing: string;
  readonly history: string;
  /** The path without its ending: the X of X.builder. */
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

/** The warnings for someone who runs commands on this builder, or on its ring. */
export function forCommands<Item extends Warning>(warnings: readonly Item[], path: string | undefined): Item[] {
  return warnings.map((warning) => wordedFor({ uses: 'commands', builderPath: path && builderPathFor(path) }, warning));
}

/** The paths of the named ring in a cluster's folder. */
export function pathsIn(dir: string, name: string): Paths {
  return pathsOf(join(dir, `${name}.builder`));
}
