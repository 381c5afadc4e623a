import type { DiskReports } from '../model/disk-reports.js';
import type { LateClient, Obstacle } from './arrival-record.js';
import type { Builder } from './builder.js';
import { requireRing } from './builder.js';
import { obstacleOfReport, type RingFiles, roleAmong } from './sightings.js';

// Clients, such as Swift's proxies, load rings and hold no disks. One that goes by an old ring looks for data where it
// no longer is, so nothing more may move until every client has the newest.

/** Why each of the clients is not seen to have the builder's newest ring. Those that have it are left out. */
export function findLateClients(
  builder: Builder,
  clients: readonly string[],
  reports: DiskReports & RingFiles,
  now: number,
): LateClient[] {
  const { version } = requireRing(builder);
  const obstacleOf = (host: string): Obstacle | undefined => {
    const report = reports.hosts.get(host);
    const isSwift = builder.swiftFormat !== null;
    // The clients of other stores may give rows, as their nodes do.
    const rows = isSwift || report ? [] : reports.versions.filter((row) => row.host === host);
    if (rows.length > 0) return rows.some((row) => row.version === version) ? undefined : 'other-ring';
    const files = report?.rings ?? {};
    const hasRing = isSwift
      ? roleAmong(files, reports)
      : Object.values(files).some((md5) => reports.md5s.includes(md5));
    return obstacleOfReport(report, now) ?? (hasRing ? undefined : 'other-ring');
  };
  return clients.flatMap((host) => {
    const obstacle = obstacleOf(host);
    const since = builder.arrival?.lateClients?.find((late) => late.host === host)?.since ?? now;
    return obstacle ? { host, obstacle, since: Math.floor(Math.min(since, now)) } : [];
  });
}
