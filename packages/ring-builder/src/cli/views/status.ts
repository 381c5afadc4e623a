import type { FillReport } from '../../analysis/fill/fill-report.js';
import { describeInFlight } from '../../analysis/state/in-flight-counts.js';
import type { DeviceStatus, Status } from '../../analysis/state/status.js';
import type { SwiftFigures } from '../../analysis/state/swift-figures.js';
import { describeBudget } from '../../builder/budget.js';
import { isoTime } from '../../builder/clock.js';
import { describeCorrection } from '../../builder/corrections.js';
import { describeDeviceChanges } from '../../builder/device-changes.js';
import { isDown, isInService } from '../../builder/health.js';
import { describeOverload, describeSettingChange } from '../../builder/settings.js';
import { labelNamesOf } from '../../model/device.js';
import { describeCoding } from '../../model/erasure-code.js';
import { bracketed } from '../../model/host.js';
import { describeLeaders } from '../../model/leaders.js';
import { labelAt } from '../../model/levels.js';
import { amount, capitalized, counted, percent, pluralOf } from '../../text/words.js';
import { qualityLines, ruleLine } from './figures.js';
import { fillLines } from './fill.js';
import { blocks, linesOf, table } from './text-layout.js';
import { waitingLines } from './waiting.js';

export function describeSwiftFigures({ balance, dispersion }: SwiftFigures): string {
  return `By Swift's measures: ${balance.toFixed(2)} balance, ${dispersion.toFixed(2)} dispersion`;
}

export function statusText(path: string, status: Status, fill: FillReport | null = null): string[] {
  const { version, quality, swift, requiredOverload, nextPartPower } = status;
  const pending = [
    describeDeviceChanges(status.pending),
    status.replicasPending && 'the replica count',
    status.correctionsPending > 0 && counted(status.correctionsPending, 'correction'),
    ...status.settingsPending.map((change) => describeSettingChange(change)),
  ];
  const lines = linesOf(
    `${path}: ${version === 0 ? 'no ring yet' : `version ${version}`}${status.id && `, id ${status.id}`}`,
    `${counted(status.partitionCount, 'partition')} (power ${status.partPower}) × ${amount(status.replicas, 4)} replicas${status.erasureCode ? ` (erasure code ${describeCoding(status)})` : ''}, hashed with ${status.hash}${status.needsSecret ? ' and a secret' : ''}`,
    [
      ...status.domainCounts.map(({ level, count }) => counted(count, level, pluralOf(level))),
      counted(status.deviceCount, 'device'),
    ].join(', '),
    `Spread ${status.spread}${status.spreadFloors ? '' : ' without floors'}, overload ${describeOverload(status.overload)}${requiredOverload ? ` (full spread takes ${percent(requiredOverload, 2)})` : ''}, min-part-hours ${status.minPartHours}`,
    ...status.rules.map(ruleLine),
    ...(quality ? qualityLines(null, quality) : []),
    ...fillLines(fill),
    status.leaders && `Leaders: ${describeLeaders(status.leaders)}`,
    status.firstReplicaBalance !== null &&
      (status.leaders ?? 'even') === 'even' &&
      `First replicas: the worst device is ${amount(status.firstReplicaBalance, 1)}% from its even part`,
    swift && describeSwiftFigures(swift),
    nextPartPower !== null && `A change of part power is under way: the next power is ${nextPartPower}.`,
    status.budget &&
      `Budget: ${describeBudget(status.budget)}${status.waitUntil ? `. The next round is due at ${status.waitUntil}.` : ''}`,
    status.inFlight.replicas > 0 && describeInFlight(status.inFlight),
    status.lockedUntil &&
      status.waitingFor.length === 0 &&
      `Locked by min-part-hours: ${counted(status.lockedPartitions, 'partition')}, the last until ${status.lockedUntil}`,
    ...waitingLines(status.waitingFor),
    ...pending.map((edits) => edits && `Awaiting a rebalance: ${edits}`),
    quality?.settled === false &&
      `Moves remain. \`plan\` shows them${status.down.length > 0 ? ', and how many wait for the devices that are down' : ''}.`,
  );
  return blocks(lines, status.devices.length > 0 && deviceTable(status.devices, fill));
}

function downNote({ downSince }: DeviceStatus): string {
  return downSince ? `(down since ${isoTime(downSince)})` : '(down)';
}

export function deviceTable(devices: readonly DeviceStatus[], fill: FillReport | null = null): string[] {
  const fills = new Map(fill?.disks.map(({ id, now }) => [id, percent(now)]));
  const labels = labelNamesOf(devices);
  const rows = devices.map((device) => {
    const { id, region, zone, host, port, replicationHost, replicationPort, weight, replicas, wanted, state, meta } =
      device;
    const replication =
      (replicationHost !== host || replicationPort !== port) &&
      `replication ${bracketed(replicationHost)}:${replicationPort}`;
    const correction = device.correction !== undefined && `corrected ${describeCorrection(device.correction)}`;
    const notes = linesOf(
      !isInService(device) && `(${state})`,
      isDown(device) && downNote(device),
      correction,
      replication,
      meta,
    );
    return [
      `d${id}`,
      region,
      zone,
      ...labels.map((name) => labelAt(device, name) || '-'),
      `${bracketed(host)}:${port}`,
      device.device,
      String(weight),
      replicas,
      wanted === null ? '-' : amount(wanted, 1),
      device.firstReplicas ?? '-',
      ...(fill ? [fills.get(id) ?? 'unknown'] : []),
      notes.join('  '),
    ];
  });
  return table(
    [
      '>Id',
      'Region',
      'Zone',
      ...labels.map(capitalized),
      'Address',
      'Device',
      '>Weight',
      'Replicas',
      '>Share',
      '>Leaders',
      ...(fill ? ['>Fill'] : []),
      'Notes',
    ],
    rows,
  );
}
