import { bracketed } from '../../cluster/host.js';
import type { Overload } from '../../placement/rules/shares.js';
import { describeDeviceChanges } from '../../reports/device-changes.js';
import type { DeviceStatus, Status } from '../../reports/status.js';
import type { SwiftFigures } from '../../reports/swift-figures.js';
import { amount, counted, percent } from '../../words.js';
import { qualityLines } from './figures.js';
import { blocks, table } from './table.js';

export function describeOverload(overload: Overload): string {
  return overload === 'auto' ? overload : percent(overload, 4);
}

export function describeSwiftFigures({ balance, dispersion }: SwiftFigures): string {
  return `By Swift's measures: ${balance.toFixed(2)} balance, ${dispersion.toFixed(2)} dispersion`;
}

export function statusText(path: string, status: Status): string[] {
  const { version, quality, swift, requiredOverload, nextPartPower } = status;
  const pending = describeDeviceChanges(status.pending);
  const lines = [
    `${path}: ${version === 0 ? 'no ring yet' : `version ${version}`}${status.id && `, id ${status.id}`}`,
    `${counted(status.partitionCount, 'partition')} (power ${status.partPower}) × ${amount(status.replicas, 4)} replicas, hashed with ${status.hash}${status.needsSecret ? ' and a secret' : ''}`,
    [
      counted(status.regionCount, 'region'),
      counted(status.zoneCount, 'zone'),
      counted(status.hostCount, 'host'),
      counted(status.deviceCount, 'device'),
    ].join(', '),
    `Overload ${describeOverload(status.overload)}${requiredOverload ? ` (full spread takes ${percent(requiredOverload, 2)})` : ''}, min-part-hours ${status.minPartHours}`,
    ...(quality ? qualityLines(null, quality) : []),
    swift && describeSwiftFigures(swift),
    nextPartPower !== null && `A change of part power is under way: the next power is ${nextPartPower}.`,
    status.lockedUntil &&
      `Locked by min-part-hours: ${counted(status.lockedPartitions, 'partition')}, the last until ${status.lockedUntil}`,
    pending && `Awaiting a rebalance: ${pending}`,
    status.replicasPending && 'Awaiting a rebalance: the replica count',
    quality?.settled === false && 'Moves remain. `plan` shows them.',
  ];
  return blocks(
    lines.flatMap((line) => line || []),
    status.devices.length > 0 && deviceTable(status.devices),
  );
}

export function deviceTable(devices: readonly DeviceStatus[]): string[] {
  const rows = devices.map((device) => {
    const { id, region, zone, host, port, replicationHost, replicationPort, weight, replicas, wanted, state, meta } =
      device;
    const replication =
      (replicationHost !== host || replicationPort !== port) &&
      `replication ${bracketed(replicationHost)}:${replicationPort}`;
    const notes = [state !== 'active' && `(${state})`, replication, meta].filter(Boolean).join('  ');
    return [
      `d${id}`,
      region,
      zone,
      `${bracketed(host)}:${port}`,
      device.device,
      String(weight),
      replicas,
      wanted === null ? '-' : amount(wanted, 1),
      notes,
    ];
  });
  return table(['>Id', 'Region', 'Zone', 'Address', 'Device', '>Weight', 'Replicas', '>Share', 'Notes'], rows);
}
