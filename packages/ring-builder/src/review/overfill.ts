import type { Device } from 'ring-reader/internal';
import { fencesOf, fenceTitle } from '../analysis/fill/fences.js';
import type { Expected, Projection } from '../analysis/fill/projection.js';
import type { Builder } from '../builder/builder.js';
import { builderFromRing } from '../builder/from-ring.js';
import { isDown, isLiving } from '../builder/health.js';
import { DEFAULT_SETTINGS, differingSettings, entryOf, SETTING_NAMES } from '../builder/settings.js';
import { wantedTerms } from '../builder/to-terms.js';
import { groupBy, sum } from '../collections.js';
import { addressOf, diskKey } from '../model/device.js';
import type { DiskUsage } from '../model/usage.js';
import { describeFill } from '../model/usage.js';
import { domainsAt } from '../placement/rules/domain-tree.js';
import { createLayout } from '../placement/rules/layout.js';
import { say, setter } from '../text/wording.js';
import { byteSize, counted, listed, percent, roughly } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';

const SMALLER_ROUNDS = say`Smaller rounds have a lower peak: limit the moves for each device with ${setter('budget')}.`;
/** The advice for a rebuild, which no budget limits. */
const FORCED_MOVES = 'A rebuild makes all of its moves at once, so watch those disks until it is over.';

interface Overfilled {
  device: Device;
  figure: DiskUsage;
  expected: Expected;
}

/**
 * The disks that a ring's coming moves take past the max fill, or further past it. Where only the replicas of dead devices do
 * that, it is a note, as a repair is never held. A disk that is down takes nothing, and is judged once it is back.
 */
export function judgeFill(projection: Projection, ring: number, maxFill: number): Finding[] {
  const { builder, diskOf } = projection.measurement.rings[ring];
  const overfilled = builder.devices.flatMap((device): Overfilled[] => {
    const disk = diskOf.get(device.id);
    const expected = disk && projection.disks.get(disk);
    if (isDown(device) || !disk?.figure || !expected || expected.optional[ring] + expected.rebuilt === 0) return [];
    const { start, after, peak } = expected;
    const limit = limitOf(disk.figure, maxFill);
    const isPast = after > Math.max(limit, start) || (peak > limit && Math.max(start, disk.figure.used) <= limit);
    return isPast ? [{ device, figure: disk.figure, expected }] : [];
  });
  const chosen = overfilled.filter(({ expected }) => expected.optional[ring] > 0);
  const disks = chosen.length > 0 ? chosen : overfilled;
  if (disks.length === 0) return [];
  const lead = chosen.length > 0 ? 'This takes' : "Rebuilding dead devices' replicas takes";
  const cause = `${lead} ${describeOverfill(disks, maxFill)}`;
  const wayOut =
    adviseOnRoom(projection, ring, overfilled, maxFill) ?? (chosen.length > 0 ? SMALLER_ROUNDS : FORCED_MOVES);
  const devices = disks.map(({ device }) => device);
  return finding('PAST_MAX_FILL', cause, {
    kind: chosen.length > 0 ? undefined : 'note',
    wayOut,
    devices,
    ...asWayTo(builder),
  });
}

/** The id of a hold about fill digests the ring's target, and not the figures, which change with every measurement. */
export function asWayTo(builder: Builder): Pick<Finding, 'subject' | 'ties' | 'stage'> {
  const goalOf = ({ devices, ...settings }: Builder): string => {
    const places = devices
      .filter((device) => isLiving(device) && device.weight > 0)
      .map((device) => JSON.stringify([diskKey(device), device.weight, device.region, device.zone, device.labels]));
    // Ids under `accept:` hash this text, so a setting that is added later counts only where it is in use.
    const shares = SETTING_NAMES.filter((name) => entryOf(name).role === 'shares');
    const used = differingSettings(settings, DEFAULT_SETTINGS);
    const named = shares.filter((name) => entryOf(name).format <= 2 || used.includes(name));
    return JSON.stringify([places.sort(), ...named.map((name) => settings[name])]);
  };
  const subject = goalOf(builder);
  const isUnderWay = builder.ring !== null && goalOf(builderFromRing(builder.ring)) === subject;
  return { subject, ties: ['PAST_MAX_FILL'], stage: isUnderWay ? 'under way' : 'beginning' };
}

/** A disk that ends at exactly the max fill is within it, whatever the float error. */
function limitOf({ size }: DiskUsage, maxFill: number): number {
  return size * (maxFill + 1e-9);
}

function describeOverfill(disks: readonly Overfilled[], maxFill: number): string {
  const stays = disks.some(({ expected, figure }) => expected.after > limitOf(figure, maxFill));
  const fillOn = ({ expected, figure }: Overfilled): number => (stays ? expected.after : expected.peak) / figure.size;
  const worst = disks.reduce((most, next) => (fillOn(next) > fillOn(most) ? next : most));
  const figure = describeFill(fillOn(worst), worst.expected.error / worst.figure.size);
  return `${counted(disks.length, 'disk')} past the max fill of ${percent(maxFill)}: ${addressOf(worst.device)} would be ${figure} full${stays ? '' : ' until it has freed what it sends'}.`;
}

/**
 * Says how much to add, and where. A fence is a domain whose replica count is fixed, so its data cannot move out of it.
 * Adding to all of its hosts alike leaves their shares as they are, and so relieves each of its disks by the same factor.
 */
function adviseOnRoom(
  { measurement, disks }: Projection,
  ring: number,
  overfilled: readonly Overfilled[],
  maxFill: number,
): string | undefined {
  const { builder, diskOf, replicaBytes } = measurement.rings[ring];
  const staying = overfilled.filter(({ expected, figure }) => expected.after > limitOf(figure, maxFill));
  if (staying.length === 0) return undefined;

  const layout = createLayout(wantedTerms(builder));
  const fences = fencesOf(layout);
  const additions = Array.from(
    groupBy(staying, ({ device }) => fences.get(device.id) ?? layout.cluster),
    ([fence, members]) => {
      const known = fence.devices.flatMap(({ id, weight }) => {
        const disk = diskOf.get(id);
        return disk?.figure && weight > 0 ? { weight, size: disk.figure.size, bytes: disks.get(disk)?.after ?? 0 } : [];
      });
      const bytesPerWeight = sum(known, ({ size }) => size) / sum(known, ({ weight }) => weight);
      const mean = sum(known, ({ bytes }) => bytes) / sum(known, ({ size }) => size);
      const hosts = domainsAt(fence, 'host').length || 1;
      // Rounding can give any disk one replica more, which matters most on a small new one.
      const isEnough = (weight: number): boolean => {
        const relief = fence.weight / (fence.weight + weight);
        return (
          mean * relief + (replicaBytes * hosts) / (weight * bytesPerWeight) <= maxFill &&
          // A disk that is too full already only has to stay as it is.
          members.every(
            ({ expected, figure }) =>
              expected.after * relief + replicaBytes <= Math.max(figure.size * maxFill, expected.start),
          )
        );
      };
      let weight = roundedUp(fence.weight / 1000);
      while (!isEnough(weight) && weight < 1000 * fence.weight) weight = roundedUp(weight * 1.001);
      return `${byteSize(weight * bytesPerWeight)} (weight ${roughly(weight)}) to ${fenceTitle(layout, fence)}`;
    },
  );
  return `To stay within it, add ${listed(additions, 8)}, spread over the hosts there.`;
}

/** Rounds up to two significant digits. */
function roundedUp(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Math.ceil(value / step) * step;
}
