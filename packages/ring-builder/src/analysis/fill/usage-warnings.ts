import { isoTime } from '../../builder/clock.js';
import { isDown } from '../../builder/health.js';
import { addressOf, named } from '../../model/device.js';
import { wasRead } from '../../model/usage.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import type { Wording } from '../../text/wording.js';
import { say } from '../../text/wording.js';
import { counted, listed, percent } from '../../text/words.js';
import type { Disk, Doubt, KnownDisk } from './disks.js';
import { firstMoveAfter, isKnown } from './disks.js';
import type { Measurement } from './measurement.js';

/** Warns of a ring's disks that have no usable figure, and of those that are too full. */
export function warnOfUsage(measurement: Measurement, ring: number, maxFill: number): Warning[] {
  const fillOn = ({ figure }: KnownDisk): number => figure.used / figure.size;
  const full = disksOf(measurement, ring)
    .filter(isKnown)
    .filter((disk) => !disk.isBlank && fillOn(disk) > maxFill)
    .sort((left, right) => fillOn(right) - fillOn(left))
    .map((disk) => ({ ...disk.device, fill: fillOn(disk) }));
  return [
    ...warnOfFigures(measurement, ring),
    ...warningsFrom({
      DISKS_TOO_FULL:
        full.length > 0 &&
        say`${counted(full.length, 'disk is', 'disks are')} above the max fill of ${percent(maxFill)}: ${named(full, 3, ({ fill }) => ` (${percent(fill)})`)}.`,
    }),
  ];
}

/** Names each of a ring's disks whose fill is unknown, with the cause. */
export function warnOfFigures(measurement: Measurement, ring: number): Warning[] {
  const { usage, rings } = measurement;
  // A usage file that could not be read has had its own warning.
  if (!wasRead(usage)) return [];
  const { builder, measuredRing } = rings[ring];
  const name = printable(usage.name);
  const unknown = disksOf(measurement, ring).filter((disk) => !isKnown(disk));
  const down = new Set(builder.devices.filter(isDown).map(addressOf));
  const having = (...kinds: (Doubt['kind'] | undefined)[]): Disk[] =>
    unknown.filter(({ doubt }) => kinds.includes(doubt?.kind));
  const isNews = ({ device }: Disk): boolean => !down.has(addressOf(device));
  // A disk that was added after the measurement cannot be in it.
  const wasInUse = ({ held }: Disk): boolean => held.some((count) => count > 0);
  const [unmounted, emptied] = [having('unmounted').filter(isNews), having('almost empty')];
  const [stale, unread] = [
    having('stale'),
    [...having('implausible', 'postdated'), ...having(undefined).filter(wasInUse)],
  ];
  // Without the ring of the measurement's time, it is unknown what the disks held then.
  const hasUnseenMoves = measuredRing === undefined && firstMoveAfter(builder, usage.measuredAt) !== undefined;
  const lines = usage.unreadLines ?? [];
  return warningsFrom({
    DISK_UNMOUNTED:
      unmounted.length > 0 &&
      say`${name} says that ${counted(unmounted.length, 'disk is', 'disks are')} not mounted: ${withCauses(unmounted.map((disk) => ({ ...disk, doubt: undefined })))}. Its replicas cannot be read. Mount it, or mark it as down or as failed.`,
    DISK_ALMOST_EMPTY:
      emptied.length > 0 &&
      say`${name} says that ${counted(emptied.length, 'disk is', 'disks are')} almost empty: ${withCauses(emptied)}. Its replicas may be gone, and it is not taken for spare room. See that replication fills it again.`,
    USAGE_OLD:
      stale.length > 0
        ? say`${name} is over a day old for ${counted(stale.length, 'disk')}, whose fill is unknown: ${withCauses(stale)}. Measure again.${usage.isUndated ? ' A file without a `time` column is as old as its figures, even if it is written anew.' : ''}`
        : hasUnseenMoves &&
          `${name} was measured at ${isoTime(Math.floor(usage.measuredAt))}, before the last moves, so the disks may be fuller than it says. Measure again.`,
    USAGE_UNKNOWN:
      unread.length > 0 &&
      say`${name} has no figure for ${counted(unread.length, 'disk')}, whose fill is unknown: ${withCauses(unread)}.`,
    USAGE_LINES_UNREAD:
      lines.length > 0 && `${name} has ${counted(lines.length, 'line')} that cannot be read: ${listed(lines, 3)}.`,
  });
}

function disksOf({ rings }: Measurement, ring: number): Disk[] {
  return [...new Set(rings[ring].diskOf.values())];
}

export function withCauses(disks: readonly Disk[]): Wording {
  const doubted = disks.map(({ device, doubt }) => ({ ...device, doubt }));
  return named(doubted, 5, ({ doubt }) => (doubt ? ` (${doubt.cause})` : ''));
}
