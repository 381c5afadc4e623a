import { codeOf, describeCoding } from '../../cluster/erasure-code.js';
import type { Outage } from '../../reports/failures/outages.js';
import type { RiskReport } from '../../reports/failures/risk.js';
import { describeInFlight } from '../../reports/failures/stranded.js';
import { amount, capitalized, counted, percent } from '../../words.js';
import { describeSwiftFigures } from './status.js';
import type { TableCell } from './table.js';
import { blocks, table } from './table.js';

export function riskText(report: RiskReport, showPeers: boolean): string[] {
  const { levels, outage, capacity, peers, randomFailure } = report;
  const rowFor = (name: string, { mostLost, loseOne, loseMost, loseAll, unreadable }: Outage): TableCell[] => [
    name,
    mostLost,
    loseOne,
    loseMost,
    loseAll,
    unreadable,
  ];
  const rows = [...levels, ...report.sharedLabels].map((risk) =>
    rowFor(`${capitalized(risk.level)} ${risk.worstDomainTitle}`, risk),
  );
  if (outage) rows.push(rowFor(`The ${counted(outage.deviceIds.length, 'device')} of --fail`, outage));
  const limit = capacity?.limitedBy ? `, limited by ${capacity.limitedBy.level} ${capacity.limitedBy.title}` : '';
  const { chanceOfLoss } = randomFailure;
  const chance =
    chanceOfLoss >= 0.001 || chanceOfLoss === 0
      ? percent(chanceOfLoss, 2)
      : `1 in ${Number((1 / chanceOfLoss).toPrecision(3))}`;
  return blocks(
    [
      `If the worst domain of each level fails, the most replicas that a partition loses, and how many of the ${counted(report.partitionCount, 'partition')} lose:`,
    ],
    table(['Failure', 'Most lost', 'One or more', 'More than half', 'All', 'Unreadable'], rows),
    [
      ...(report.erasureCode
        ? [
            `Erasure code ${describeCoding(report)}: a partition is readable with ${codeOf(report).needed} different fragments`,
          ]
        : []),
      ...(report.inFlight.replicas > 0
        ? [`${describeInFlight(report.inFlight)} The table above takes them to have arrived.`]
        : []),
      ...(outage?.stranded
        ? [`If they have not, --fail leaves another ${counted(outage.stranded, 'partition')} unreadable.`]
        : []),
      capacity
        ? `Usable capacity: ${percent(capacity.usableFraction)} of raw${limit}`
        : 'Usable capacity: unknown, as no table can be valid',
      describeSwiftFigures(report.swift),
      `Peers of a device: ${amount(peers.fewest)} to ${amount(peers.most)}, ${amount(peers.mean, 1)} on average`,
      `Distinct replica sets: ${amount(report.replicaSets)}`,
      `Chance of losing data if ${counted(randomFailure.deadDevices, 'random device dies', 'random devices die together')}: ${randomFailure.isEstimate ? 'about ' : ''}${chance}`,
    ],
    showPeers &&
      table(
        ['>Id', 'Peers'],
        peers.byDevice.map((device) => [`d${device.id}`, device.peers]),
      ),
  );
}
