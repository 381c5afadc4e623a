import type { DrainingDisk } from '../analysis/state/draining.js';
import { OBSTACLE_WORDS, type Obstacle } from '../builder/arrival-record.js';
import type { Cluster } from '../cluster-file/cluster.js';
import { groupBy } from '../collections.js';
import { type DiskReports, provesNothing } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import { type Warning, warningsFrom } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { duration, listed, quoted } from '../text/words.js';
import type { HostFinding, HostState } from './host-states.js';
import type { ClusterRing } from './ring-state.js';
import { clientsOf } from './with-arrival.js';

const MOST_NAMED = 8;
/** A drain that has shed nothing for this long needs a look. alerts.yaml has the same figure. */
const STALLED_SECONDS = 3 * 3600;

/** The hosts that need a person. Those that are at work are in each ring's `waitingFor`. */
export function warnOfHosts(
  hosts: readonly HostState[],
  findings: readonly HostFinding[],
  rings: readonly ClusterRing[],
): Warning[] {
  // A report that is older than a version cannot show it. The next one must.
  const madeAt = new Map(rings.map(({ wanted, stored }) => [wanted.name, stored.before?.log.at(-1)?.time ?? 0]));
  const couldShow = ({ reportedAt, rings: lacking }: HostState): boolean =>
    reportedAt === null || lacking.some((name) => Date.parse(reportedAt) / 1000 >= (madeAt.get(name) ?? 0));
  const having = (...states: Obstacle[]): HostState[] => hosts.filter(({ state }) => states.includes(state));
  const [silent, behind, unready] = [
    having('silent', 'clock'),
    having('other-ring').filter(couldShow),
    having('unmounted', 'unlisted', 'unreadable'),
  ];
  const nameOf = ({ host, isClient }: HostState): string => (isClient ? `the client ${host}` : host);
  const lastHeard = (one: HostState): string =>
    one.reportedAt === null
      ? ''
      : ` (${one.state === 'clock' ? 'its clock is ahead, at' : 'last report'} ${one.reportedAt})`;
  const cost = (some: readonly HostState[]): string =>
    some.some(({ isClient }) => isClient)
      ? ' Until every client shows the ring, no move ends, no round starts and no disk may be pulled.'
      : '';
  const waysOut = [
    ...(silent.some(({ isClient }) => !isClient) ? ['If a host stays away, mark its disks as down.'] : []),
    ...(silent.some(({ isClient }) => isClient)
      ? ['If a client is gone for good, take it off `clients`, and consent if that is held.']
      : []),
  ];
  const disks = unready.map(({ host, devices, state }) => `${host} (${listed(devices, 4)}) ${OBSTACLE_WORDS[state]}`);
  return warningsFrom({
    HOSTS_SILENT:
      silent.length > 0 &&
      printable(
        `Silent, with no whole report from the last hour: ${listed(
          silent.map((one) => nameOf(one) + lastHeard(one)),
          MOST_NAMED,
        )}.${cost(silent)} See that the timer reaches each. ${waysOut.join(' ')}`,
      ),
    HOSTS_BEHIND:
      behind.length > 0 &&
      printable(
        `Behind, as their last reports lack the newest ring of ${listed([...new Set(behind.flatMap(({ rings }) => rings))])}: ${listed(behind.map(nameOf), MOST_NAMED)}.${cost(behind)} Unless that has been done since, deliver the published files byte for byte.`,
      ),
    DISKS_NOT_READY:
      disks.length > 0 &&
      printable(
        `Disks in service cannot be used: ${listed(disks, MOST_NAMED)}. Mount each, or mark it as down or as failed.`,
      ),
    DISK_CHANGED: describeChanges(findings),
  });
}

function describeChanges(findings: readonly HostFinding[]): string | undefined {
  const changed = groupBy(
    findings.filter(({ change }) => change),
    ({ host, device }) => `${hostKey(host)} ${device}`,
  );
  const sentences = Array.from(changed.values(), ([first]) => describeChange(first));
  if (sentences.length === 0) return undefined;
  const more = sentences.length > 3 ? ` \`show --json\` lists ${sentences.length - 3} more.` : '';
  return `${sentences.slice(0, 3).join(' ')}${more} Meanwhile such a disk proves nothing.`;
}

function describeChange({ host, device, change, listedSerial }: HostFinding): string {
  const { fact, was, is } = change ?? {};
  const disk = printable(`${host}/${device}`);
  const refill =
    listedSerial === undefined
      ? 'run `replace-device` for it on each of its builders'
      : `write ${quoted(`${listedSerial}-wiped`)} as the serial in its row`;
  if (fact === 'misplaced')
    return `${disk} has the serial ${quoted(was)} of another row, and not its own ${quoted(is)}. See that the report comes from that host, and that both rows are right.`;
  if (fact === 'unreplaced')
    return `${disk} is still the old disk ${quoted(was)}, but its row says ${quoted(is)}. Put the new disk in.`;
  const what = fact === 'serial' ? 'serial' : 'file system';
  if (is === undefined)
    return `The report of ${disk} no longer gives its ${what}, ${quoted(was)}. See that \`lsblk\` works there. If it is another disk, ${refill}.`;
  const found = `${disk} now has the ${what} ${quoted(is)}, where it had ${quoted(was)}.`;
  if (fact === 'fileSystem') return `${found} If it was wiped or swapped, ${refill}.`;
  const edit =
    listedSerial !== undefined && listedSerial !== is ? `write ${quoted(is)} as the serial in its row` : refill;
  return `${found} If it was swapped, ${edit}.`;
}

export function warnOfStalledDrains(leaving: readonly DrainingDisk[], now: number): Warning[] {
  const idleFor = ({ progressAt }: DrainingDisk): number => (progressAt ? now - Date.parse(progressAt) / 1000 : 0);
  const stalled = leaving.filter((disk) => idleFor(disk) > STALLED_SECONDS);
  const disks = stalled.map((disk) => printable(`${disk.host}/${disk.device} for ${duration(idleFor(disk))}`));
  return warningsFrom({
    DRAIN_STALLED:
      stalled.length > 0 &&
      `A drain has made no progress: ${listed(disks, MOST_NAMED)}. See that the replicator and the updater run on that host, and can reach the other disks.`,
  });
}

/** About the reports as a whole. */
export function warnOfCoverage(cluster: Cluster, rings: readonly ClusterRing[], reports: DiskReports): Warning[] {
  const known = new Set(cluster.clients);
  for (const { wanted, stored } of reports.hosts.size > 0 ? rings : []) {
    for (const client of clientsOf({ wanted, stored })) known.add(client);
    for (const { host } of [...wanted.devices, ...(stored.before?.devices ?? [])]) known.add(hostKey(host));
  }
  const strangers = [...reports.hosts.values()].filter(({ host, fault }) => !fault && !known.has(host));
  const isSwift = rings.some(({ wanted, stored }) => wanted.options.swiftFormat ?? stored.before?.swiftFormat);
  return warningsFrom({
    CLIENTS_NOT_LISTED:
      isSwift &&
      cluster.clients === undefined &&
      'Nothing checks that the proxies have the rings, and one with an old ring answers 404 for data that has moved. List every host that runs one under `clients`. To do without that check, write `clients: []`.',
    REPORT_OF_NO_HOST: provesNothing(
      strangers.map(
        ({ source, host }) =>
          `${printable(source)}: No ring has a disk on ${quoted(host)}, and it is not under \`clients\`.`,
      ),
    ),
  });
}
