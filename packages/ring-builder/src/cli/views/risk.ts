import type { RiskReport } from '../../reports/risk.js';
import { amount, capitalized, counted, percent } from '../../words.js';
import { describeSwiftFigures } from './status.js';
import { blocks, table } from './table.js';

export function riskText(report: RiskReport, showPeers: boolean): string[] {
  const { levels, outage, capacity, peers, randomFailure } = report;
  const rows = levels.map(({ level, worstDomain, loseOne, loseMost, loseAll }) => [
    `${capitalized(level)} ${worstDomain}`,
    loseOne,
    loseMost,
    loseAll,
  ]);
  if (outage) {
    rows.push([
      `The ${counted(outage.deviceIds.length, 'device')} of --fail`,
      outage.loseOne,
      outage.loseMost,
      outage.loseAll,
    ]);
  }
  const limit = capacity?.limitedBy ? `, limited by ${capacity.limitedBy.level} ${capacity.limitedBy.name}` : '';
  const { chanceOfLoss } = randomFailure;
  const chance = chanceOfLoss >= 0.001 ? percent(chanceOfLoss, 2) : `1 in ${Number((1 / chanceOfLoss).toPrecision(3))}`;
  return blocks(
    [
      `Of ${counted(report.partitionCount, 'partition')}, how many lose replicas if the worst domain of each level fails:`,
    ],
    table(['Failure', 'One or more', 'More than half', 'All'], rows),
    [
      capacity
        ? `Usable capacity: ${percent(capacity.usableFraction)} of raw${limit}`
        : 'Usable capacity: unknown, as there are too few devices',
      describeSwiftFigures(report.swift),
      `Peers of a device: ${amount(peers.fewest)} to ${amount(peers.most)}, ${amount(peers.mean, 1)} on average`,
      `Distinct replica sets: ${amount(report.replicaSets)}`,
      `Chance of losing data if ${counted(randomFailure.deadDevices, 'random device dies', 'random devices die together')}: ${chance}`,
    ],
    showPeers &&
      table(
        ['>Id', 'Peers'],
        peers.byDevice.map((device) => [`d${device.id}`, device.peers]),
      ),
  );
}
