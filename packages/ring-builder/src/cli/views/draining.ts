import type { LeavingDisk, Need } from '../../analysis/state/draining.js';
import { groupBy, sum } from '../../collections.js';
import { counted, listed } from '../../text/words.js';
import { firstOf } from './text-layout.js';

const MOST_LINES = 6;

const REASONS: Record<Need['cause'], (replicas: number) => string> = {
  replicas: (replicas) => `still has ${counted(replicas, 'replica')} there`,
  listed: () => 'still takes data from there',
  source: () => 'still takes data from there',
  unended: () => 'still names it as a source',
  unpublished: () => 'may not be published yet',
  unknown: () => 'cannot be checked',
};

/** Such as "10.0.1.1/sda (Z11A)", or "10.0.1.1 (sda, sdb and sdc)". */
export function nameDisks(disks: readonly Pick<LeavingDisk, 'host' | 'device' | 'serial'>[]): string {
  const hosts = Array.from(
    groupBy(disks, ({ host }) => host),
    ([host, [first, ...others]]) =>
      others.length > 0
        ? `${host} (${listed(
            [first, ...others].map(({ device }) => device),
            4,
          )})`
        : `${host}/${first.device}${first.serial === null ? '' : ` (${first.serial})`}`,
  );
  return listed(hosts, 4);
}

/** A line for the disks that may be pulled, and one for each set of reasons why others may not. */
export function leavingLines(disks: readonly LeavingDisk[]): string[] {
  const alike = groupBy(disks, ({ neededBy }) => String(neededBy.map(({ ring, cause }) => `${ring} ${cause}`)));
  const lines = Array.from(alike.values(), (group) => {
    const reasons = group[0].neededBy.map(({ ring, cause }, place) => ({
      ring,
      reason: REASONS[cause](sum(group, ({ neededBy }) => neededBy[place].replicas)),
    }));
    const why = Array.from(
      groupBy(reasons, ({ reason }) => reason),
      ([reason, rings]) => `${rings.length > 1 ? 'each of ' : ''}${listed(rings.map(({ ring }) => ring))} ${reason}`,
    );
    return why.length > 0
      ? `Do not pull ${nameDisks(group)} yet: ${why.join('; ')}.`
      : `May be pulled: ${nameDisks(group)}.`;
  });
  return firstOf(lines, MOST_LINES);
}
