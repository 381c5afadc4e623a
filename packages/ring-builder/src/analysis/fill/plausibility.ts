// Which usage figures are plausible. A rejected figure makes its own disk's fill unknown, and affects no other disk.

import { indexById } from 'ring-reader/internal';
import { isoTime } from '../../builder/clock.js';
import { largest, median, sum } from '../../collections.js';
import { diskKey } from '../../model/device.js';
import type { MeasuredDisk, Usage } from '../../model/usage.js';
import { isStale, timeOf } from '../../model/usage.js';
import { byteSize } from '../../text/words.js';
import type { Disk, Doubt, KnownDisk, MeasuredRing } from './disks.js';
import { isKnown } from './disks.js';

/** The clocks of a cluster are not always in step. */
const SLACK_SECONDS = 3600;
/** Where the builder shows that our own clock is behind, the true time is only known roughly. */
const SLACK_OF_WRONG_CLOCK = 24 * 3600;
/** With fewer disks than this, an outlier cannot be told from the rest. */
const FEWEST_PEERS = 3;

// How far a size may be from what the weight and the peers imply. A disk that is being filled or drained step by step has
// less weight than its size suggests, and one without weight may be any old small disk.
const MOST_SMALLER = 4;
const MOST_LARGER = 8;
const MOST_SMALLER_WITHOUT_WEIGHT = 40;

// A disk is almost empty if it has less than this part of what its replicas should take. With only a few replicas that may
// be chance, and with hardly any data the file system's own share decides.
const LEAST_OF_EXPECTED = 1 / 3;
const FEWEST_REPLICAS = 10;
const LEAST_EXPECTED_FILL = 0.05;

/** By `diskKey`: the disks that the usage file marks unknown or unmounted, or whose figures are stale or postdated. */
export function doubtsInFile(
  usage: Usage,
  rings: readonly MeasuredRing[],
  now: number | undefined,
): Map<string, Doubt> {
  const lastSeen = largest(rings, ({ builder }) => builder.lastSeenAt);
  const byClock = (now ?? Infinity) + SLACK_SECONDS;
  const latest = lastSeen > byClock ? lastSeen + SLACK_OF_WRONG_CLOCK : byClock;
  const doubts = new Map<string, Doubt>();
  const doubt = (disk: MeasuredDisk, kind: Doubt['kind'], cause: string): unknown =>
    doubts.set(diskKey(disk), { kind, cause });
  for (const disk of usage.unknown ?? []) doubt(disk, 'implausible', disk.cause);
  // An unmounted disk counts however old its row is, as that is the last news of it.
  for (const disk of usage.unmounted ?? []) doubt(disk, 'unmounted', 'not mounted');
  for (const figure of usage.disks) {
    const time = timeOf(figure, usage);
    if (time > latest) doubt(figure, 'postdated', `its time, ${isoTime(Math.floor(time))}, lies in the future`);
    else if (now !== undefined && isStale(time, now))
      doubt(figure, 'stale', `measured at ${isoTime(Math.floor(time))}`);
  }
  return doubts;
}

/**
 * Drops the figures of disks whose size is far from what their weight implies, as when `df` of a disk that is not mounted
 * gives the root file system. A size that suits any of the disk's rings is believed.
 */
export function doubtOddSizes(rings: readonly MeasuredRing[], diskMaps: readonly ReadonlyMap<number, Disk>[]): void {
  const [odd, believed] = [new Map<KnownDisk, number>(), new Set<Disk>()];
  for (const [ring, { builder, measuredRing = builder.ring }] of rings.entries()) {
    const then = indexById(measuredRing?.devices ?? []);
    const known = builder.devices.flatMap(({ id, weight }) => {
      const disk = diskMaps[ring].get(id);
      return disk && isKnown(disk) ? { disk, weight: then[id]?.weight || weight } : [];
    });
    const peers = known.filter(({ weight }) => weight > 0);
    if (peers.length < FEWEST_PEERS) continue;
    const usualSize = median(peers.map(({ disk }) => disk.figure.size));
    const bytesPerWeight = median(peers.map(({ disk, weight }) => disk.figure.size / weight));
    for (const { disk, weight } of known) {
      const implied = weight > 0 ? weight * bytesPerWeight : usualSize;
      const least = Math.min(implied, usualSize) / (weight > 0 ? MOST_SMALLER : MOST_SMALLER_WITHOUT_WEIGHT);
      const { size } = disk.figure;
      if (size >= least && size <= Math.max(implied, usualSize) * MOST_LARGER) believed.add(disk);
      else odd.set(disk, implied);
    }
  }
  for (const [disk, implied] of odd) {
    const cause = `its size is ${byteSize(disk.figure.size)}, where its weight and its peers imply ${byteSize(implied)}`;
    if (!believed.has(disk)) disbelieve(disk, { kind: 'implausible', cause });
  }
}

/**
 * Drops the figures of disks that hold far less than their replicas should take, as after one was formatted by mistake.
 * `sizes` has each ring's replica size, and only their ratios matter.
 */
export function doubtEmptiness(disks: readonly KnownDisk[], sizes: readonly number[]): void {
  const holders = disks.flatMap((disk) => {
    // A replica that is on its way need not be there.
    const settled = disk.held.map((count, ring) => Math.max(0, count - disk.incoming[ring]));
    const bytes = sum(settled.keys(), (ring) => settled[ring] * sizes[ring]);
    return bytes > 0 && sum(settled, Number) >= FEWEST_REPLICAS ? { disk, bytes } : [];
  });
  if (holders.length < FEWEST_PEERS) return;
  const scale = median(holders.map(({ disk, bytes }) => disk.figure.used / bytes));
  for (const { disk, bytes } of holders) {
    const [{ used, size }, expected] = [disk.figure, bytes * scale];
    if (used >= expected * LEAST_OF_EXPECTED || expected < size * LEAST_EXPECTED_FILL) continue;
    const cause = `it holds ${byteSize(used)}, where its replicas should take ${byteSize(expected)}`;
    disbelieve(disk, { kind: 'almost empty', cause });
  }
}

function disbelieve(disk: Disk, doubt: Doubt): void {
  disk.figure = undefined;
  disk.doubt = doubt;
}
