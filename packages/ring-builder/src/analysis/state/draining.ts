import { countReplicas } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { isoTime } from '../../builder/clock.js';
import { departedOf } from '../../builder/departed.js';
import type { DeviceNotes } from '../../builder/device-notes.js';
import { drainProgress } from '../../builder/drains.js';
import { isDraining } from '../../builder/health.js';
import { movesInFlight } from '../../builder/in-flight.js';
import { groupBy, sum } from '../../collections.js';
import { asUnit, type Unit, unitKey } from '../../model/plain-node.js';

// Whether a draining disk may be pulled. Any ring may still need it, so all are asked.

/** Why one ring still needs a disk. */
export interface Need {
  ring: string;
  /**
   * - `replicas`: its table has replicas on the disk.
   * - `listed`: it lists the disk with none, as the data is still being handed over.
   * - `source`: the disk has left it, but moves from there may not have arrived.
   * - `unended`: they have, but the ring still tells clients to ask the disk.
   * - `unpublished`: nodes may have an older version.
   * - `unknown`: its builder cannot be read, the cluster file has a fault, or the ring may have it at another address.
   * - `client`: a client is not seen to have its newest version.
   * - `data`: a host report shows its partitions or waiting updates on the disk.
   * - `unseen`: no fresh host report shows the disk mounted, and so none shows it empty.
   */
  cause: 'replicas' | 'listed' | 'source' | 'unended' | 'unpublished' | 'unknown' | 'client' | 'data' | 'unseen';
  replicas: number;
}

export interface DrainingDisk extends Unit {
  serial: string | null;
  mayBePulled: boolean;
  neededBy: Need[];
  /** Under `reports`, while it has data to shed: when it was last seen to shed some, in ISO 8601. */
  progressAt: string | null;
}

export interface RingOfCluster {
  name: string;
  /** Undefined if it cannot be read. */
  builder: Builder | undefined;
  /** False if the nodes are not known to have its newest version. */
  isPublished: boolean;
}

type NamedDisk = Unit & DeviceNotes;

/**
 * The disks that a ring drains or has just let go, and the `marked` ones, which may have left long ago. `lastNeedsOf` is
 * asked about a disk that no ring needs by its own record.
 */
export function drainingDisks(
  rings: readonly RingOfCluster[],
  marked: readonly NamedDisk[],
  now: number,
  lastNeedsOf: (disk: NamedDisk) => Need[] = () => [],
): DrainingDisk[] {
  const known = rings.flatMap(({ builder }) =>
    builder ? [...departedOf(builder), ...builder.devices.filter(isDraining)] : [],
  );
  const disks = groupBy([...known, ...marked], unitKey);
  const needsOf = disks.size > 0 ? rings.map((ring) => needsIn(ring, now)) : [];
  const progress = rings.flatMap(({ builder }) => {
    const sinceOf = builder ? drainProgress(builder) : new Map<number, number>();
    return (builder?.devices ?? []).flatMap((device) =>
      sinceOf.has(device.id) ? { ...device, since: sinceOf.get(device.id) ?? now } : [],
    );
  });
  const progressOf = groupBy(progress, unitKey);
  return Array.from(disks, ([key, mentions]) => {
    const ofRings = needsOf.flatMap((needOf) => needOf(key) ?? []);
    const neededBy = ofRings.length > 0 ? ofRings : lastNeedsOf(mentions[0]);
    const times = progressOf.get(key)?.map(({ since }) => since);
    const serial = mentions.find((disk) => disk.serial !== undefined)?.serial ?? null;
    return {
      ...asUnit(mentions[0]),
      serial,
      mayBePulled: neededBy.length === 0,
      neededBy,
      progressAt: times ? isoTime(Math.min(...times)) : null,
    };
  });
}

/** By `unitKey`. */
function needsIn({ name, builder, isPublished }: RingOfCluster, now: number): (key: string) => Need | undefined {
  const need = (cause: Need['cause'], replicas = 0): Need => ({ ring: name, cause, replicas });
  if (!builder) return () => need('unknown');
  const { ring } = builder;
  if (!ring) return () => undefined;
  const held = countReplicas(ring.table);
  // A disk's address may be about to change, so it is looked for under both.
  const listed = groupBy([...ring.devices, ...builder.devices], unitKey);
  const sources = new Set(movesInFlight(builder, now)?.source);
  const departed = groupBy(departedOf(builder), unitKey);
  return (key) => {
    const replicas = sum(new Set(listed.get(key)?.map(({ id }) => id)), (id) => held[id]);
    if (listed.has(key)) return need(replicas > 0 ? 'replicas' : 'listed', replicas);
    const asSource = departed.get(key);
    if (asSource) return need(!isPublished || asSource.some(({ id }) => sources.has(id)) ? 'source' : 'unended');
    return isPublished ? undefined : need('unpublished');
  };
}
