import { NO_DEVICE } from 'ring-reader/internal';
import { marking, sum } from '../collections.js';
import { codeOf } from '../model/erasure-code.js';
import { hostKey } from '../model/host.js';
import { forEachPartition, type HostReport } from '../model/host-report.js';
import { rowOf } from '../placement/tables.js';
import type { Builder } from './builder.js';
import { type BuilderDevice, isDead, isDown } from './health.js';
import { movesInFlight, unreportedPartitions } from './in-flight.js';
import { diskIn, type RingFiles, roleAmong, swiftRoleOf } from './sightings.js';

/** A write may reach one owner late, so a healthy disk can lack a few partitions that have only just got data. */
const LAG_OF_PARTITIONS = 0.1;

/**
 * The disks of a Swift ring whose host reports lack partitions that the other owners have, and that are not in flight.
 * Neither its file system nor its fill need show that a disk has been emptied.
 */
export function disksLackingData(
  builder: Builder,
  files: RingFiles,
  hosts: ReadonlyMap<string, HostReport>,
  now: number,
): BuilderDevice[] {
  const { ring } = builder;
  if (!ring || builder.swiftFormat === null || hosts.size === 0) return [];
  const role =
    swiftRoleOf(`${files.name}.ring.gz`) ??
    [...hosts.values()].map(({ rings }) => roleAmong(rings, files)).find(Boolean);
  if (!role) return [];
  const { cells, width, partitionCount } = ring.table;
  const isMoving = marking(unreportedPartitions(builder), movesInFlight(builder, now)?.partition);
  const isJudged = isMoving.map((mark) => 1 - mark);

  const [isHeld, holders] = [new Uint8Array(cells.length), new Uint16Array(partitionCount)];
  const reported = new Set<number>();
  for (const { id, host, device } of ring.devices) {
    const disk = diskIn(hosts.get(hostKey(host)), device, now);
    if (typeof disk === 'string') continue;
    reported.add(id);
    const note = (partition: number): void => {
      for (let cell = partition * width; cell < (partition + 1) * width; cell++) {
        if (cells[cell] !== id) continue;
        isHeld[cell] = 1;
        holders[partition]++;
      }
    };
    forEachPartition(disk.partitions[role.dataFolder] ?? '', note, isJudged);
  }

  // A failed upload leaves fragments on too few owners to be rebuilt. Where many partitions look like that, data is gone.
  const { needed } = codeOf(builder);
  const unseenIn = (partition: number): number => rowOf(ring.table, partition).filter((id) => !reported.has(id)).length;
  const isStray = holders.map((count, partition) =>
    Number(count > 0 && count < needed && count + unseenIn(partition) < needed),
  );
  const areStraysFew = sum(isStray, Number) <= LAG_OF_PARTITIONS * partitionCount;
  const [owed, lacked] = [new Uint32Array(NO_DEVICE + 1), new Uint32Array(NO_DEVICE + 1)];
  for (let cell = 0; cell < cells.length; cell++) {
    const partition = Math.floor(cell / width);
    if (holders[partition] === 0 || (areStraysFew && isStray[partition])) continue;
    owed[cells[cell]]++;
    lacked[cells[cell]] += 1 - isHeld[cell];
  }
  return builder.devices.filter(
    (disk) =>
      !isDead(disk) && !isDown(disk) && reported.has(disk.id) && lacked[disk.id] > LAG_OF_PARTITIONS * owed[disk.id],
  );
}
