import { sum } from '../../collections.js';
import { diskKey } from '../../model/device.js';
import type { Pass } from '../../model/disk-reports.js';
import { isObject } from '../reports/json.js';

// The last passes of Swift's daemons, from the fields that `swift-recon` prints and the recon cache holds alike.

export function fieldsOf(value: unknown): Record<string, unknown> {
  return isObject(value) ? value : {};
}

const isAmount = (value: unknown): value is number => typeof value === 'number' && value >= 0 && value < Infinity;

/**
 * A pass that does not count its jobs and its failures proves nothing. Its start is not read: with several workers,
 * Swift gives the length of the shortest of their passes.
 */
export function replicatorPassIn(value: unknown): Pass | undefined {
  const fields = fieldsOf(value);
  const endedAt = fields.replication_last ?? fields.object_replication_last;
  const { attempted, failure, failure_nodes, remove, rsync } = fieldsOf(fields.replication_stats);
  if (!isAmount(endedAt) || endedAt === 0 || !isAmount(failure) || !isAmount(attempted)) return undefined;
  const failures = new Map<string, number>();
  for (const [host, disks] of Object.entries(fieldsOf(failure_nodes))) {
    for (const [device, count] of Object.entries(fieldsOf(disks)))
      failures.set(diskKey({ host, device }), isAmount(count) && count > 0 ? count : 1);
  }
  return {
    endedAt,
    failures,
    otherFailures: Math.max(0, failure - sum(failures.values(), Number)),
    attempted,
    handOvers: { removed: isAmount(remove) ? remove : 0, pushes: isAmount(rsync) ? rsync : 0 },
  };
}

/** With several workers, Swift gives the latest end among them, and the minutes since the earliest start. */
export function reconstructorPassIn(value: unknown): Pass | undefined {
  const { object_reconstruction_last: endedAt, object_reconstruction_time: minutes } = fieldsOf(value);
  if (!isAmount(endedAt) || endedAt === 0 || !isAmount(minutes)) return undefined;
  return { endedAt, startedAt: endedAt - 60 * minutes, failures: new Map(), otherFailures: 0 };
}
