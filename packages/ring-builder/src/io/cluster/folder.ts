import { parseClusterOutline } from '../../cluster-file/top-keys.js';
import { MAX_INVENTORY_BYTES } from '../../input/inventory/limits.js';
import { filesIn, readBounded } from '../files.js';

// Which rings a cluster has: those in its file, and those that only lie in its folder.

type NamedRings = { rings: readonly { name: string }[] };

function namesOutside({ rings }: NamedRings, files: readonly string[], ending: string): string[] {
  return files
    .flatMap((file) => (file.endsWith(ending) ? file.slice(0, -ending.length) : []))
    .filter((stray) => stray !== '' && !rings.some(({ name }) => name === stray))
    .sort();
}

/**
 * The rings that the cluster file lacks. A stray has a builder. An orphan has none, but unlike a mere copy of a ring,
 * it has a history.
 */
export function ringsOutside(cluster: NamedRings, dir: string): { strays: string[]; orphans: string[] } {
  const files = filesIn(dir);
  const isOrphan = (name: string): boolean => files.includes(`${name}.history`) && !files.includes(`${name}.builder`);
  return {
    strays: namesOutside(cluster, files, '.builder'),
    orphans: namesOutside(cluster, files, '.ring').filter(isOrphan),
  };
}

/**
 * Reads only the rings' names and where they are published, so that a mistake elsewhere in the file does not matter.
 */
export function readClusterOutline(path: string): ReturnType<typeof parseClusterOutline> {
  return parseClusterOutline(readBounded(path, MAX_INVENTORY_BYTES), path);
}
