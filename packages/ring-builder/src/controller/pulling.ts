import type { Need } from '../analysis/state/draining.js';
import type { Builder } from '../builder/builder.js';
import { isInService } from '../builder/health.js';
import { lastMoveTime } from '../builder/in-flight.js';
import { readdressedIn } from '../builder/match-inventory.js';
import { diskIn, obstacleOfTime } from '../builder/sightings.js';
import { diskKey } from '../model/device.js';
import { bracketed, hostKey } from '../model/host.js';
import { type Unit, unitKey } from '../model/plain-node.js';
import type { HostFinding } from './host-states.js';
import type { Proposal } from './proposal.js';
import { type ClusterSnapshot, reportsIn, usageIn } from './snapshot.js';
import { clientsOf, expectsMounts, reportsOnRing } from './with-arrival.js';

/**
 * Gives what still speaks against pulling a disk that every ring has let go: a client that may look for data on it, or
 * no proof that it is empty. `builders` are those that this run has changed.
 */
export function lastNeedsFinder(
  snapshot: ClusterSnapshot,
  rings: readonly Proposal[],
  builders: Readonly<Record<string, Builder>>,
  findings: readonly HostFinding[],
  now: number,
): (disk: Unit) => Need[] {
  const need = (ring: string, cause: Need['cause']): Need => ({ ring, cause, replicas: 0 });
  // The fault may have cost the file its clients, its reports or a ring.
  if (snapshot.cluster.fault) return () => rings.map(({ wanted }) => need(wanted.name, 'unknown'));
  const reports = reportsIn(snapshot);
  const ofClients = rings.flatMap((ring) => {
    const { name } = ring.wanted;
    const isNew = Object.hasOwn(builders, name) && builders[name].ring !== ring.stored.before?.ring;
    const isLate = isNew || !reports || findings.some((one) => one.ring === name && one.device === undefined);
    return clientsOf(ring).length > 0 && isLate ? need(name, 'client') : [];
  });
  // A ring that has had host reports goes by them for good, so losing one never frees a disk.
  const reported = rings.filter(({ stored: { before } }) => before?.swiftFormat && before.arrival?.seenDisks);
  // With a usage, a disk leaves a Swift ring only once it is measured empty. Without, `swift-recon` must show that now.
  const unmeasured = rings.filter(
    (ring) =>
      reports &&
      snapshot.usageName === undefined &&
      ring.stored.before &&
      expectsMounts(ring.stored.before, reportsOnRing(ring, reports)),
  );
  const isEmptyByRecon = (host: string, device: string): boolean =>
    [...(reports?.servers ?? [])].some(
      ([server, { emptyDisks, disksAskedAt = 0 }]) =>
        server.startsWith(`${bracketed(hostKey(host))}:`) &&
        emptyDisks?.includes(device) &&
        !obstacleOfTime(disksAskedAt, now) &&
        unmeasured.every(({ stored: { before } }) => !before || disksAskedAt >= lastMoveTime(before)),
    );

  let readdressed: Set<string>[] | undefined;
  return (unit) => {
    const { host, device } = unit;
    const key = diskKey({ host, device });
    // A ring that knows the disk by another address, or misses some disk's row, cannot say that it has let this one go.
    readdressed ??= rings.map(({ match }) => new Set(readdressedIn(match).map(({ row }) => unitKey(row))));
    const unsure = rings.filter(
      ({ match }, place) => readdressed?.[place].has(unitKey(unit)) || match.unlisted.some(isInService),
    );
    if (unsure.length > 0) return unsure.map(({ wanted }) => need(wanted.name, 'unknown'));
    if (reported.length === 0 && unmeasured.length > 0 && !isEmptyByRecon(host, device))
      return [...ofClients, ...unmeasured.map(({ wanted }) => need(wanted.name, 'unseen'))];
    const disk = reported.length > 0 ? diskIn(reports?.hosts.get(hostKey(host)), device, now) : undefined;
    if (typeof disk === 'string') return [...ofClients, ...reported.map(({ wanted }) => need(wanted.name, 'unseen'))];
    const folders = disk
      ? [...Object.keys(disk.partitions), ...disk.updates]
      : (usageIn(snapshot)?.disks.find((figure) => figure.holds && diskKey(figure) === key)?.holds ?? []);
    return [...ofClients, ...Array.from(new Set(folders.map(ringOfFolder)), (ring) => need(ring, 'data'))];
  };
}

/** "objects-1" and "async_pending-1" belong to object-1. */
function ringOfFolder(folder: string): string {
  return folder.replace('async_pending', 'objects').replace(/s(?=-|$)/, '');
}
