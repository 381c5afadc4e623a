import { largest, sum } from '../../collections.js';
import type { Pass, ServerReport } from '../../model/disk-reports.js';
import type { HostReport, ServerKind } from '../../model/host-report.js';
import { fieldsOf, reconstructorPassIn, replicatorPassIn } from '../recon/passes.js';
import { parsed } from '../reports/json.js';

/** What `swift-recon` would hear from one of a host's servers, with the passes that cover the disks named in `devices`. */
export function asServerReport(
  report: HostReport,
  kind: ServerKind | undefined,
  devices: readonly string[],
): ServerReport {
  const cache = fieldsOf(parsed((kind && report.recon[kind]) ?? '{}'));
  const passOver = (read: (value: unknown) => Pass | undefined, byDisk: unknown): Pass | undefined => {
    const overall = read(cache);
    const ofDisks = devices.map((device) => read(fieldsOf(byDisk)[device]));
    // A daemon that once had workers leaves their figures behind, and goes on with the overall ones.
    const isLeftBehind =
      largest(Object.values(fieldsOf(byDisk)), (one) => read(one)?.endedAt ?? 0) < (overall?.endedAt ?? 0);
    if (isLeftBehind || devices.length === 0) return overall;
    return ofDisks.every((pass) => pass !== undefined) ? slowestOf(ofDisks) : undefined;
  };
  const replicator = passOver(replicatorPassIn, cache.object_replication_per_disk);
  return {
    rings: { md5s: report.rings, askedAt: report.time },
    // The disks themselves show what has been handed over.
    replicator: replicator && { ...replicator, handOvers: undefined },
    reconstructor: passOver(reconstructorPassIn, cache.object_reconstruction_per_disk),
    mounts: new Map(report.disks.map(({ device, isMounted, fault }) => [device, isMounted && !fault])),
    disksAskedAt: report.time,
  };
}

/** One pass that proves no more than each of these does. */
function slowestOf(passes: readonly Pass[]): Pass {
  const least = (field: 'startedAt' | 'endedAt' | 'attempted'): number | undefined =>
    passes[0][field] === undefined ? undefined : Math.min(...passes.map((pass) => pass[field] ?? 0));
  const failures = new Map<string, number>();
  for (const [name, count] of passes.flatMap((pass) => [...pass.failures]))
    failures.set(name, (failures.get(name) ?? 0) + count);
  return {
    endedAt: least('endedAt') ?? 0,
    startedAt: least('startedAt'),
    attempted: least('attempted'),
    failures,
    otherFailures: sum(passes, ({ otherFailures }) => otherFailures),
  };
}
