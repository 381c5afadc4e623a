import type { FailureCost } from '../../analysis/failures/failure-costs.js';
import { describeFloorCost } from '../../analysis/failures/floor-cost.js';
import type { RiskReport } from '../../analysis/failures/risk.js';
import { describeInFlight, NO_CLOCK } from '../../analysis/state/in-flight-counts.js';
import { codeOf, describeCoding } from '../../model/erasure-code.js';
import { amount, capitalized, counted, listed, percent } from '../../text/words.js';
import { describeSwiftFigures } from './status.js';
import type { TableCell } from './text-layout.js';
import { blocks, linesOf, table } from './text-layout.js';

export interface RiskTextOptions {
  showPeers: boolean;
  /** Unset for a ring that was read without its builder. */
  hasClock: boolean;
  /** Swift's files do not say which replicas are in flight. */
  mayHideMoves: boolean;
}

export function riskText(report: RiskReport, { showPeers, ...known }: RiskTextOptions): string[] {
  const { capacity, peers, randomFailure } = report;
  const limit = capacity?.limitedBy ? `, limited by ${capacity.limitedBy.level} ${capacity.limitedBy.title}` : '';
  const { chanceOfLoss } = randomFailure;
  const oneIn = Number((1 / chanceOfLoss).toPrecision(3));
  const chance =
    chanceOfLoss >= 0.001 || chanceOfLoss === 0
      ? percent(chanceOfLoss, 2)
      : `1 in ${oneIn < 1e15 ? amount(oneIn) : oneIn.toExponential()}`;
  return blocks(
    [
      `The worst failure of each level. "Most lost" counts the replicas of one partition.`,
      `The other columns count how many of the ${counted(report.partitionCount, 'partition')} lose that many replicas, or cannot be read or written.`,
    ],
    failureTable(report),
    [
      ...tableNotes(report, known),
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

function failureTable({ levels, sharedLabels, outage, inFlight }: RiskReport): string[] {
  const isMoving = inFlight.replicas > 0;
  const rowFor = (name: string, cost: FailureCost): TableCell[] => [
    name,
    cost.mostLost,
    cost.loseOne,
    cost.loseMost,
    cost.loseAll,
    cost.unreadable,
    cost.unwritable,
    ...(isMoving ? [cost.now.mostLost, cost.now.unreadable] : []),
  ];
  const rows = [...levels, ...sharedLabels].map((risk) =>
    rowFor(`${capitalized(risk.level)} ${risk.worstDomainTitle}`, risk),
  );
  if (outage) rows.push(rowFor(`The ${counted(outage.deviceIds.length, 'device')} of --fail`, outage));
  const titles = ['Failure', 'Most lost', 'One or more', 'More than half', 'All', 'Unreadable', 'Unwritable'];
  return table([...titles, ...(isMoving ? ['Most lost now', 'Unreadable now'] : [])], rows);
}

function tableNotes(report: RiskReport, { hasClock, mayHideMoves }: Omit<RiskTextOptions, 'showPeers'>): string[] {
  const { absentIds, inFlight, outage, writes } = report;
  const isMoving = inFlight.replicas > 0;
  return linesOf(
    absentIds.length > 0 &&
      `Dead or down, and counted as lost in every row: ${listed(absentIds.map((id) => `d${id}`))}`,
    isMoving && `${describeInFlight(inFlight)} The columns for "now" take them not to have arrived.`,
    isMoving && !hasClock && NO_CLOCK,
    mayHideMoves &&
      'The file does not list all moves in flight. Until replication has finished, a failure may cost more.',
    outage?.stranded && `Until they have, --fail leaves another ${counted(outage.stranded, 'partition')} unreadable.`,
    report.erasureCode &&
      `Erasure code ${describeCoding(report)}: a partition is readable with ${codeOf(report).needed} different fragments`,
    `Write quorum: ${writes.quorum}${writes.isEstimate ? ' (unwritable partitions are estimated from a sample)' : ''}`,
    report.floorCost && `Spread has no floors. The cost: ${describeFloorCost(report.floorCost)}.`,
  );
}
