import { NO_CLOCK } from '../../analysis/state/in-flight-counts.js';
import type { BatchReport, StopReport } from '../../analysis/stopping/ok-to-stop.js';
import type { RingVerdict } from '../../analysis/stopping/verdict.js';
import { amount, counted, listed } from '../../text/words.js';
import { blocks, linesOf } from './text-layout.js';

const MOST_NAMED_HOSTS = 12;

interface Question {
  selectors: readonly string[];
  hasClock: boolean;
  /** The time of the oldest report that the answer counts on. */
  oldestReportAt?: string | null;
}

export function stopText(
  report: StopReport | BatchReport,
  { selectors, hasClock, oldestReportAt }: Question,
): string[] {
  const basis = linesOf(
    Boolean(oldestReportAt) &&
      `This goes by reports from ${oldestReportAt} or later. A host that has stopped since then is still counted on.`,
  );
  const reasons = report.rings
    .filter(({ shortPartitions }) => shortPartitions > 0)
    .map((ring) => reasonLines(ring, hasClock, report.hosts.length > 1));
  if ('batches' in report) {
    const { unstoppable } = report;
    return blocks(
      unstoppable.length > 0 && [`These cannot be stopped even alone: ${unstoppable.join(' ')}`],
      ...reasons,
      batchLines(report),
      report.batches.length > 0 && basis,
    );
  }
  const namesHosts = report.hosts.every((host) => selectors.some((selector) => selector.includes(host)));
  const subject = `${hostList(selectors)}${namesHosts ? '' : `, on ${hostList(report.hosts)},`}`;
  return report.ok
    ? [
        `Yes: ${subject} may be stopped.`,
        ...report.rings.map((ring) => `${ring.name}: every partition keeps at least ${describeKeep(ring)}.`),
        ...basis,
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

function reasonLines(ring: RingVerdict, hasClock: boolean, isOfSeveral: boolean): string[] {
  const { shortPartitions, alreadyShort, hosts, absentHosts, awaitingMoves } = ring;
  const details = linesOf(
    alreadyShort > 0 && `Short already, with nothing stopped: ${counted(alreadyShort, 'partition')}`,
    isOfSeveral && hosts.length > 0 && `Hosts that must stay up for them: ${hostList(hosts)}`,
    absentHosts.length > 0 && `Hosts with their dead or down disks: ${hostList(absentHosts)}`,
    awaitingMoves > 0 &&
      `${awaitingMoves < shortPartitions ? `Only ${amount(awaitingMoves)}` : 'All'} of them will have enough once their moves in flight have ${ring.awaitsEnd ? 'ended' : 'arrived'}. ${describeWait(ring, hasClock)}`,
    awaitingMoves < shortPartitions && describeWayOut(ring),
  );
  return [
    `${ring.name}: ${counted(shortPartitions, 'partition')} would keep fewer than ${describeKeep(ring)}.`,
    ...details.map((line) => `  ${line}`),
  ];
}

function describeWait({ waitUntil, awaitsReports, awaitsEnd }: RingVerdict, hasClock: boolean): string {
  const end = 'run `end-moves` on its builder, and publish that ring';
  if (awaitsReports) return 'That is when `sync` has read their reports, and min-part-hours has passed.';
  if (waitUntil) return awaitsEnd ? `They arrive at ${waitUntil}. Then ${end}.` : `That is at ${waitUntil}.`;
  if (!hasClock) return NO_CLOCK;
  return awaitsEnd
    ? `They have arrived, but clients go by the ring, which still lists them: ${end}.`
    : 'Nothing arrives until the change of part power is finished.';
}

function describeWayOut({ absentHosts, lowerKeep }: RingVerdict): string {
  const remedy =
    absentHosts.length > 0 ? 'Bring those disks back, or replace them' : 'Stop fewer at once, or add hosts';
  const override = lowerKeep === null ? '' : ` If ${lowerKeep} is enough for you meanwhile, pass --keep ${lowerKeep}.`;
  return `Waiting does not help. ${remedy}.${override}`;
}

function describeKeep({ keep, erasureCode }: RingVerdict): string {
  return counted(keep, erasureCode ? 'different fragment' : 'replica');
}

function hostList(hosts: readonly string[]): string {
  return listed(hosts, MOST_NAMED_HOSTS);
}
