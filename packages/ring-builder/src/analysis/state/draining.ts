import type { Device } from 'ring-reader/internal';
import { countReplicas } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { departedOf } from '../../builder/departed.js';
import type { DeviceNotes } from '../../builder/device-notes.js';
import { isDraining } from '../../builder/health.js';
import { movesInFlight } from '../../builder/in-flight.js';
import { groupBy, sum } from '../../collections.js';
import { diskKey } from '../../model/device.js';

// Whether a disk that is being retired may be pulled. Any ring may still need it, so all are asked.

/** Why one ring still needs a disk. */
export interface Need {
  ring: string;
  /**
   * - `replicas`: its table has replicas on the disk.
   * - `listed`: it lists the disk with none, as the data is still being handed over.
   * - `source`: the disk has left it, but moves from there may not have arrived.
   * - `unended`: they have, but the ring still tells clients to ask the disk.
   * - `unpublished`: nodes may have an older version.
   * - `unknown`: its builder cannot be read.
   */
  cause: 'replicas' | 'listed' | 'source' | 'unended' | 'unpublished' | 'unknown';
  replicas: number;
}

export interface LeavingDisk {
  host: string;
  device: string;
  serial: string | null;
  mayBePulled: boolean;
  neededBy: Need[];
}

export interface RingOfCluster {
  name: string;
  /** Undefined if it cannot be read. */
  builder: Builder | undefined;
  /** False if the nodes are not known to have its newest version. */
  isPublished: boolean;
}

type Disk = Pick<Device, 'host' | 'device'> & DeviceNotes;

/** The disks that a ring drains or has just let go, and the `marked` ones, which may have left long ago. */
export function leavingDisks(rings: readonly RingOfCluster[], marked: readonly Disk[], now: number): LeavingDisk[] {
  const known = rings.flatMap(({ builder }) =>
    builder ? [...departedOf(builder), ...builder.devices.filter(isDraining)] : [],
  );
  const disks = groupBy([...known, ...marked], diskKey);
  const needsOf = disks.size > 0 ? rings.map((ring) => needsIn(ring, now)) : [];
  return Array.from(disks, ([key, mentions]) => {
    const neededBy = needsOf.flatMap((needOf) => needOf(key) ?? []);
    const [{ host, device }] = mentions;
    const serial = mentions.find((disk) => disk.serial !== undefined)?.serial ?? null;
    return { host, device, serial, mayBePulled: neededBy.length === 0, neededBy };
  });
}

/** By `diskKey`. */
function needsIn({ name, builder, isPublished }: RingOfCluster, now: number): (key: string) => Need | undefined {
  const need = (cause: Need['cause'], replicas = 0): Need => ({ ring: name, cause, replicas });
  if (!builder) return () => need('unknown');
  const { ring } = builder;
  if (!ring) return () => undefined;
  const held = countReplicas(ring.table);
  // A disk's address may be about to change, so it is looked for under both.
  const listed = groupBy([...ring.devices, ...builder.devices], diskKey);
  const sources = new Set(movesInFlight(builder, now)?.source);
  const departed = groupBy(departedOf(builder), diskKey);
  return (key) => {
    const replicas = sum(new Set(listed.get(key)?.map(({ id }) => id)), (id) => held[id]);
    if (listed.has(key)) return need(replicas > 0 ? 'replicas' : 'listed', replicas);
    const asSource = departed.get(key);
    if (asSource) return need(!isPublished || asSource.some(({ id }) => sources.has(id)) ? 'source' : 'unended');
    return isPublished ? undefined : need('unpublished');
  };
}
