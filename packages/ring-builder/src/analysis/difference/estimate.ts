import { badInput } from '../../notices/errors.js';
import { byteSize, quoted } from '../../text/words.js';

const BANDWIDTH_SCOPES = ['host', 'device', 'cluster'] as const;
export type BandwidthScope = (typeof BANDWIDTH_SCOPES)[number];

export interface EstimateOptions {
  /** Bytes on all disks together, every replica counted. */
  dataSize?: number;
  /** Bytes a second that replication may use, in each direction. */
  bandwidth?: number;
  /** What has that bandwidth. The default is each host. */
  bandwidthPer?: BandwidthScope;
}

export interface Estimate {
  bytes: number;
  bytesPerReplica: number;
  /** Null without a bandwidth. */
  seconds: number | null;
  assumptions: string[];
}

/** `busiest` is the most replicas that any one of each kind sends or receives. */
export function estimateCost(
  options: EstimateOptions,
  replicaCount: number,
  busiest: Record<BandwidthScope, number>,
): Estimate | null {
  const { dataSize, bandwidth, bandwidthPer = 'host' } = options;
  for (const [name, value] of Object.entries({ 'data size': dataSize, bandwidth })) {
    if (value !== undefined && !(value > 0 && value < Infinity)) {
      throw badInput(`The ${name} must be above 0, not ${quoted(value)}.`);
    }
  }
  if (!BANDWIDTH_SCOPES.includes(bandwidthPer)) {
    throw badInput(`The bandwidth is per host, device or cluster, not ${quoted(bandwidthPer)}.`);
  }
  if (dataSize === undefined) {
    if (bandwidth !== undefined) throw badInput('A time estimate also needs --data-size.');
    return null;
  }
  const bytesPerReplica = dataSize / replicaCount;
  const assumptions = [
    `All disks together hold ${byteSize(dataSize)}, every replica counted.`,
    'All partitions are the same size.',
  ];
  if (bandwidth !== undefined) {
    assumptions.push(
      bandwidthPer === 'cluster'
        ? `All copies share ${byteSize(bandwidth)}/s, and nothing else slows them.`
        : `Each ${bandwidthPer} has ${byteSize(bandwidth)}/s in each direction, all work at once, and the busiest sets the time.`,
    );
  }
  return {
    bytes: Math.round(busiest.cluster * bytesPerReplica),
    bytesPerReplica,
    seconds: bandwidth === undefined ? null : (busiest[bandwidthPer] * bytesPerReplica) / bandwidth,
    assumptions,
  };
}
