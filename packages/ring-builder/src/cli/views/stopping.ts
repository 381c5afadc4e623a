import { NO_CLOCK } from '../../analysis/state/in-flight-counts.js';
import type { BatchReport, StopReport } from '../../analysis/stopping/ok-to-stop.js';
import type { RingVerdict } from '../../analysis/stopping/verdict.js';
import { amount, counted, listed } from '../../text/words.js';
import { blocks, linesOf } from './text-layout.js';

const MOST_NAMED_HOSTS = 12;

export function stopText(report: StopReport | BatchReport, hasClock: boolean): string[] {
  const reasons = report.rings
    .filter(({ shortPartitions }) => shortPartitions > 0)
    .map((ring) => reasonLines(ring, hasClock));
  if ('batches' in report) {
    const { unstoppable } = report;
    return blocks(
      unstoppable.length > 0 && [`These cannot be stopped even alone: ${unstoppable.join(' ')}`],
      ...reasons,
      batchLines(report),
    );
  }
  const subject = `these disks of ${hostList(report.hosts)}`;
  return report.ok
    ? [
        `Yes: ${subject} may be stopped.`,
        ...report.rings.map((ring) => `${ring.name}: every partition keeps at least ${describeKeep(ring)}.`),
      ]
    : blocks([`No: ${subject} may not be stopped now.`], ...reasons);
}

function batchLines({ batches }: BatchReport): string[] {
  if (batches.length === 0) return [];
  return [
    `${counted(batches.length, 'batch', 'batches')}. Stop one batch at a time, and let it come back and catch up before the next:`,
    ...batches.map(({ hosts }, place) => `${place + 1}: ${hosts.join(' ')}`),
  ];
}

function reasonLines(ring: RingVerdict, hasClock: boolean): string[] {
  const { shortPartitions, alreadyShort, hosts, absentHosts, awaitingMoves, waitUntil } = ring;
  const when = waitUntil
    ? `That is at ${waitUntil}.`
    : ring.awaitsReports
      ? 'That is when `sync` has read their reports, and min-part-hours has passed.'
      : hasClock
        ? 'Nothing arrives until the change of part power is finished.'
        : NO_CLOCK;
  const details = linesOf(
    alreadyShort > 0 && `Short already, with nothing stopped: ${counted(alreadyShort, 'partition')}`,
    hosts.length > 0 && `Hosts that must stay up for them: ${hostList(hosts)}`,
    absentHosts.length > 0 && `Hosts with their dead or down disks: ${hostList(absentHosts)}`,
    awaitingMoves > 0 &&
      `${awaitingMoves < shortPartitions ? `Only ${amount(awaitingMoves)}` : 'All'} of them will have enough once their moves in flight have arrived. ${when}`,
  );
  return [
    `${ring.name}: ${counted(shortPartitions, 'partition')} would keep fewer than ${describeKeep(ring)}.`,
    ...details.map((line) => `  ${line}`),
  ];
}

function describeKeep({ keep, erasureCode }: RingVerdict): string {
  return counted(keep, erasureCode ? 'different fragment' : 'replica');
}

function hostList(hosts: readonly string[]): string {
  return listed(hosts, MOST_NAMED_HOSTS);
}
