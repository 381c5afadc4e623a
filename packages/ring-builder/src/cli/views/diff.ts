import type { DeviceTurnover, DomainTurnover, Traffic, Turnover } from '../../analysis/difference/diff.js';
import { describeInFlight } from '../../analysis/state/in-flight-counts.js';
import { describeDeviceChanges } from '../../builder/device-changes.js';
import { addressOf, deviceName } from '../../model/device.js';
import type { DiffReport } from '../../review/rings.js';
import { amount, capitalized, counted, percent } from '../../text/words.js';
import { deviceChangesText } from './edits.js';
import { cutLines, describeDrops, describeEstimate, reviewLines } from './figures.js';
import { fillLines } from './fill.js';
import { leaderLine } from './leaders.js';
import { blocks, firstOf, linesOf, table } from './text-layout.js';

export function diffVerdict({ moves, movedFraction, droppedReplicas }: DiffReport): string {
  if (moves + droppedReplicas === 0) return '0 moves: no data has to be copied';
  return `${counted(moves, 'move')}${moves > 0 ? `, ${percent(movedFraction, 2)} of all replicas` : ''}${describeDrops(droppedReplicas)}`;
}

export function diffFacts(report: DiffReport): string[] {
  const devices = describeDeviceChanges(report.devices);
  return linesOf(
    devices && `${capitalized(devices)}.`,
    ...reviewLines(report.review),
    report.choosesLeaders && leaderLine(report.leaderChanges),
    ...fillLines(report.fill),
    report.inFlight.replicas > report.moves && describeInFlight(report.inFlight),
    report.moves > 0 &&
      `Partitions with more than one replica in flight: ${amount(report.partitionsWithSeveralMoves)}.`,
  );
}

export function diffText(report: DiffReport, showAll: boolean): string[] {
  const most = showAll ? Infinity : 10;
  const cut = (lines: string[]): string[] => (lines.length > 1 ? firstOf(lines, most + 1, '--all lists them') : []);
  const turnover = (title: string, rows: readonly Omit<DomainTurnover, 'name'>[]): string[] => {
    const active = rows.filter(({ gained, lost }) => gained + lost > 0);
    if (active.length > most + 1) active.sort((left, right) => right.gained + right.lost - left.gained - left.lost);
    return cut(
      table(
        [title, 'Before', 'Gained', 'Lost', 'After'],
        active.map(({ title: name, before, gained, lost, after }) => [name, before, gained, lost, after]),
      ),
    );
  };
  const traffic = (title: string, routes: Traffic[]): string[] =>
    cut(
      table(
        [title, 'To', 'Moves'],
        routes.map(({ fromTitle, toTitle, moves }) => [fromTitle, toTitle, moves]),
      ),
    );
  const busiest = (title: string, devices: DeviceTurnover[], count: keyof Turnover): string | false => {
    const named = devices.slice(0, 3).map((device) => `${addressOf(device)} (${amount(device[count])})`);
    return named.length > 0 && title + named.join(', ');
  };
  const hasRegions = report.byRegion.length > 1;
  return blocks(
    cutLines(report.review),
    [`Version ${report.before.version} → ${report.after.version}: ${diffVerdict(report)}.`, ...diffFacts(report)],
    report.estimate && [describeEstimate(report.estimate, report.fill), ...report.estimate.assumptions],
    deviceChangesText(report.devices, most),
    hasRegions && turnover('Region', report.byRegion),
    turnover('Zone', report.byZone),
    ...report.byLevel.map(({ level, domains }) => turnover(capitalized(level), domains)),
    turnover('Host', report.byHost),
    turnover(
      'Device',
      report.byDevice.map((device) => ({ ...device, title: deviceName(device) })),
    ),
    hasRegions && traffic('From region', report.regionTraffic),
    traffic('From zone', report.zoneTraffic),
    linesOf(
      busiest('Busiest senders:   ', report.busiestSenders, 'sent'),
      busiest('Busiest receivers: ', report.busiestReceivers, 'gained'),
    ),
  );
}
