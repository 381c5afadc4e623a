import type { DrainingDisk, Need } from '../../analysis/state/draining.js';
import { groupBy, sum } from '../../collections.js';
import { serverKey } from '../../model/disk-reports.js';
import type { Unit } from '../../model/plain-node.js';
import { isPlainNode } from '../../model/plain-node.js';
import { counted, listed } from '../../text/words.js';
import { firstOf } from './text-layout.js';

const MOST_LINES = 6;

/** Each follows the name of a ring. */
const REASONS: Record<Need['cause'], (replicas: number) => string> = {
  replicas: (replicas) => `still has ${counted(replicas, 'replica')} there`,
  listed: () => 'still takes data from there',
  source: () => 'still takes data from there',
  unended: () => 'still tells clients to read from there',
  unpublished: () => 'has a newest version that the nodes may lack',
  unknown: () => 'cannot be checked',
  client: () => 'has a client that does not show its newest version',
  data: () => 'still has partitions or waiting updates there',
  unseen: () => 'needs a fresh host report that shows it mounted and empty (if it is out already, delete its row)',
};

/** Such as "10.0.1.1/sda (Z11A)", "10.0.1.1 (sda, sdb and sdc)", or for a plain node "10.0.1.1:7001". */
export function nameDisks(disks: readonly (Unit & Pick<DrainingDisk, 'serial'>)[]): string {
  const hosts = Array.from(
    groupBy(disks, ({ host, port }) => (port === undefined ? host : serverKey({ host, port }))),
    ([host, [first, ...others]]) => {
      if (first.port !== undefined) return host;
      if (others.length === 0) return `${host}/${first.device}${first.serial === null ? '' : ` (${first.serial})`}`;
      const names = [first, ...others].map(({ device }) => device);
      return `${host} (${listed(names, 4)})`;
    },
  );
  return listed(hosts, 4);
}

/** A line for the disks that may be pulled, and one for each set of reasons why others may not. */
export function drainingLines(disks: readonly DrainingDisk[]): string[] {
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
    const [verb, done] = group.every(isPlainNode) ? ['stop', 'stopped'] : ['pull', 'pulled'];
    return why.length > 0
      ? `Do not ${verb} ${nameDisks(group)} yet: ${why.join('; ')}.`
      : `May be ${done}: ${nameDisks(group)}.`;
  });
  return firstOf(lines, MOST_LINES);
}
