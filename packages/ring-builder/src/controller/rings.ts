import type { ConsentFlags } from '../notices/policy.js';
import type { ClusterRing } from './ring-state.js';
import { stateOfRing } from './ring-state.js';
import type { ClusterSnapshot } from './snapshot.js';
import { reportsIn } from './snapshot.js';
import { acceptsStrays, strayRing, straysIn } from './strays.js';
import { withArrivalNews } from './with-arrival.js';

/**
 * The rings that every answer about a cluster goes by, with what has arrived taken in. Under `strict`, a ring whose lines
 * are gone from the file still counts, until that has consent.
 */
export function ringsIn(
  snapshot: ClusterSnapshot,
  now: number,
  { confirmed }: ConsentFlags = {},
): { rings: ClusterRing[]; strict: boolean } {
  const { cluster } = snapshot;
  // A faulty file may have lost the mark of a disk that is down, and then a report could be taken to speak for that disk.
  const reports = cluster.fault ? undefined : reportsIn(snapshot);
  const inFile = cluster.rings.map((wanted, place) => ({
    wanted,
    stored: withArrivalNews(stateOfRing(snapshot.rings[place]), wanted, reports, now, snapshot.rings),
  }));
  const strict = cluster.strict ?? inFile.some(({ stored }) => stored.before?.strict);
  const strays = straysIn(snapshot);
  const countsStrays =
    strict &&
    !confirmed &&
    !acceptsStrays(
      cluster,
      strays.map(({ name }) => name),
    );
  const others = (countsStrays ? strays : []).flatMap((stray) => {
    const stored = stateOfRing(stray);
    return stored.before?.ring ? { wanted: strayRing(stray.name, stored.before, cluster), stored } : [];
  });
  return { rings: [...inFile, ...others], strict };
}
