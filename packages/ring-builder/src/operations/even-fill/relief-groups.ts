import { fencesOf, fenceTitle } from '../../analysis/fill/fences.js';
import { LEAST_CORRECTION } from '../../builder/corrections.js';
import { groupBy, largest, sum } from '../../collections.js';
import { addressOf } from '../../model/device.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import type { Domain } from '../../placement/rules/domain-tree.js';
import type { Layout } from '../../placement/rules/layout.js';
import { createLayout } from '../../placement/rules/layout.js';
import { ceilOf, floorOf } from '../../placement/rules/rounding.js';
import { byteSize, listed, percent } from '../../text/words.js';
import type { FillReading } from './readiness.js';
import type { Band, Candidate } from './relief.js';
import { fillOn, meanFill } from './relief.js';

/** The disks that can relieve each other, as rules and spread keep their data among them. */
export interface ReliefGroup extends Band {
  readonly title: string;
  readonly disks: readonly Candidate[];
  /**
   * The fill that `line` and `aim` are based on: the ring's mean, or the group's own if that is too high to reach the
   * ring's line.
   */
  readonly mean: number;
}

export function groupsIn(layout: Layout, all: readonly Candidate[], within: number): ReliefGroup[] {
  const fences = fencesOf(layout, isPinned);
  const ringMean = meanFill(all);
  return Array.from(
    groupBy(all, ({ device }) => fences.get(device.id) ?? layout.cluster),
    ([fence, disks]) => {
      const own = meanFill(disks);
      const mean = own > ringMean * (1 + (within * 2) / 3) ? own : ringMean;
      const line = mean * (1 + within);
      // A third of the band below the line, unless that leaves the others no room.
      const aim = Math.max(mean * (1 + (within * 2) / 3), (own + line) / 2);
      const isAll = fence.devices.length === layout.deviceCount && new Set(fences.values()).size > 1;
      return { title: isAll ? 'the rest of the cluster' : fenceTitle(layout, fence), disks, mean, line, aim };
    },
  );
}

/**
 * Whether a domain's share is fixed at a whole number. It can be whole by chance, so this tests that less weight would
 * not lower it.
 */
function isPinned(layout: Layout, domain: Domain): boolean {
  const share = layout.shares.share(domain);
  if (share === 0 || floorOf(share) !== ceilOf(share)) return false;
  const members = new Set(domain.devices);
  const devices = layout.terms.devices.map((device) =>
    members.has(device) ? { ...device, weight: 0.99 * device.weight } : device,
  );
  const { ideal, deviceOf } = createLayout({ ...layout.terms, devices });
  return floorOf(sum(members, ({ id }) => ideal[deviceOf[id]]) / 2 ** layout.terms.partPower) === floorOf(share);
}

function isAtLimit({ device, held, ideal }: Candidate): boolean {
  return held - 1 < (ideal * LEAST_CORRECTION) / (device.correction ?? 1);
}

/** What corrections can still achieve: each disk that may shed, against its own group's band. */
export function standingOf(groups: readonly ReliefGroup[]): Pick<FillReading, 'overshoot' | 'excess'> {
  const open = groups.map((group) => ({ ...group, disks: group.disks.filter((disk) => !isAtLimit(disk)) }));
  const above = sum(open, ({ disks, line }) => sum(disks, ({ used, size }) => Math.max(0, used - line * size)));
  return {
    overshoot: largest(open, ({ disks, mean }) => largest(disks, fillOn) / mean - 1),
    excess: above / sum(groups, ({ disks }) => sum(disks, ({ used }) => used)),
  };
}

export function warnOfFullFences(groups: readonly ReliefGroup[], ringMean: number): Warning[] {
  const full = groups.filter(({ mean }) => mean > ringMean * (1 + 1e-9));
  const roomFor = ({ disks, mean }: ReliefGroup): string =>
    byteSize(sum(disks, ({ size }) => size) * (mean / ringMean - 1));
  return warningsFrom({
    FILL_FENCED:
      full.length > 0 &&
      `Rules or spread keep ${listed(full.map(({ title, mean }) => `${title} at ${percent(mean)}`))}, where the mean is ${percent(ringMean)}, so the disks there are only evened among themselves. To bring them down to ${percent(ringMean)}, add ${listed(full.map((group) => `${roomFor(group)} to ${group.title}`))}.`,
  });
}

export function warnOfUnrelieved(groups: readonly ReliefGroup[], changes: ReadonlyMap<Candidate, number>): Warning[] {
  const left = groups.flatMap(({ disks, line }) => disks.filter((disk) => fillOn(disk) > line && !changes.has(disk)));
  const named = (disks: Candidate[]): string =>
    listed(
      disks.map(({ device }) => addressOf(device)),
      3,
    );
  const [atLimit, withoutRoom] = [left.filter(isAtLimit), left.filter((disk) => !isAtLimit(disk))];
  return warningsFrom({
    CORRECTION_AT_LIMIT:
      atLimit.length > 0 &&
      `A correction leaves at least ${percent(LEAST_CORRECTION)} of a weight, so nothing more is done for ${named(atLimit)}. Look there for data that is not this ring's, or for a single partition that fills the disk, which a higher part power would split.`,
    FILL_TOO_COARSE:
      withoutRoom.length > 0 &&
      `No disk has room below the line for a replica from ${named(withoutRoom)}, as single partitions are too large. Raise the part power, or allow more.`,
  });
}
