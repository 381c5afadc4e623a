import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import { AT_WORK, OBSTACLES, type Obstacle } from '../builder/arrival-record.js';
import type { Builder } from '../builder/builder.js';
import { findLateClients } from '../builder/clients.js';
import { isoTime } from '../builder/clock.js';
import { isDead, isDown } from '../builder/health.js';
import { type DiskChange, obstacleOfTime, roleAmong, sightDisks } from '../builder/sightings.js';
import { waitingFor } from '../builder/waits.js';
import { groupBy } from '../collections.js';
import { diskKey } from '../model/device.js';
import { type DiskReports, serverKey } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import type { RingReports } from '../operations/settle-moves.js';
import type { ClusterRing } from './ring-state.js';
import { expectsMounts, reportsOnRing } from './with-arrival.js';

// What the reports say of each host, whether or not anything is in flight.

/** A host that is not simply up to date. It has an entry for each state that it is in. */
export interface HostState {
  host: string;
  isClient: boolean;
  /** One of the causes of `waitingFor`. A host that is merely at work is `copying`. */
  state: Obstacle;
  rings: string[];
  /** The disks concerned, by name. */
  devices: string[];
  /** The time of its newest host report, in ISO 8601. */
  reportedAt: string | null;
}

/** One ring's finding on one disk, or on a client. */
export interface HostFinding {
  host: string;
  ring: string;
  state: Obstacle;
  device?: string;
  /** For `other-disk`, how it differs, and the serial that the inventory gives it. */
  change?: DiskChange;
  listedSerial?: string;
}

/** The findings on the rings as they were before this run, as no host can have a version that is only being made. */
export function findingsOnHosts(rings: readonly ClusterRing[], reports: DiskReports, now: number): HostFinding[] {
  return rings.flatMap((ring) => {
    const { before, fault } = ring.stored;
    if (!before?.ring || fault) return [];
    const own = reportsOnRing(ring, reports);
    const { name } = own;
    const waits = waitingFor(before).filter(({ cause }) => cause !== 'down');
    return [
      ...findLateClients(before, own.clients ?? [], own, now).map(({ host, obstacle }) => ({
        host,
        ring: name,
        state: obstacle,
      })),
      ...findingsOnDisks(before, own, now),
      ...waits.flatMap(({ host, devices, cause, faulty }) =>
        // A disk that is not mounted makes its neighbours wait too, and has its own finding.
        cause !== 'failures' && faulty.length > 0
          ? []
          : devices.map((device) => ({
              host,
              ring: name,
              device,
              state: AT_WORK.includes(cause) ? ('copying' as const) : cause,
            })),
      ),
    ];
  });
}

/** The disks that should be up, and that the reports do not show mounted on a host with the newest ring. */
function findingsOnDisks(builder: Builder, reports: RingReports, now: number): HostFinding[] {
  const sightings = sightDisks(builder, reports, reports.hosts, now);
  const expectsAnswers = expectsMounts(builder, reports);
  const listed = indexById(builder.devices);
  return (builder.ring?.devices ?? []).flatMap((device) => {
    const [known, sighting] = [listed[device.id], sightings.get(device.id)];
    if (!known || isDead(known)) return [];
    if ((isDown(known) || reports.awayDisks?.has(diskKey(device))) && !sighting?.change) return [];
    const state = sighting ? sighting.obstacle : expectsAnswers ? obstacleByRecon(device, reports, now) : undefined;
    const { host } = device;
    return state
      ? { host, ring: reports.name, state, device: device.device, change: sighting?.change, listedSerial: known.serial }
      : [];
  });
}

function obstacleByRecon(device: Device, reports: RingReports, now: number): Obstacle | undefined {
  const { rings, mounts } = reports.servers.get(serverKey(device)) ?? {};
  if (!rings) return 'silent';
  const isMounted = mounts?.get(device.device);
  const ofDisk = isMounted ? undefined : isMounted === false ? 'unmounted' : 'unlisted';
  return obstacleOfTime(rings.askedAt, now) ?? ofDisk ?? (roleAmong(rings.md5s, reports) ? undefined : 'other-ring');
}

/** What needs a person comes first. */
export function hostStatesOf(findings: readonly HostFinding[], reports: DiskReports): HostState[] {
  const states = Array.from(
    groupBy(findings, ({ host, state }) => `${hostKey(host)} ${state}`).values(),
    (alike): HostState => {
      const [{ host, state }] = alike;
      const time = reports.hosts.get(hostKey(host))?.time;
      return {
        host,
        isClient: alike.some(({ device }) => device === undefined),
        state,
        rings: [...new Set(alike.map(({ ring }) => ring))],
        devices: [...new Set(alike.flatMap(({ device }) => device ?? []))],
        reportedAt: time === undefined ? null : isoTime(time),
      };
    },
  );
  return states.sort((left, right) => OBSTACLES.indexOf(left.state) - OBSTACLES.indexOf(right.state));
}
