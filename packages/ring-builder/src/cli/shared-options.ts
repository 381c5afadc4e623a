import { dirname } from 'node:path';
import type { BudgetOptions } from '../builder/budget.js';
import type { Builder } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import type { DeviceSpec } from '../cluster/device.js';
import type { Coding } from '../cluster/erasure-code.js';
import { parseRate, parseSize, parseTolerance, parseWeight } from '../cluster/numbers.js';
import { parsePart } from '../cluster/usage.js';
import { badInput, type Warning } from '../errors.js';
import type { RebalanceOptions } from '../operations/rebalance.js';
import type { BandwidthScope, EstimateOptions } from '../reports/difference/estimate.js';
import type { FillOptions } from '../reports/fill/measurement.js';
import { readMeasuredRing, tryReadUsage } from '../store/usage-file.js';
import { withKnownAge } from '../store/usage-notes.js';
import { aRepeatedValue, aSwitch, aValue, type Flags, ifGiven, numberIfGiven, pairsIfGiven } from './command.js';
import { showProgress } from './progress.js';

// Flags that several commands take, each with the function that reads them.

export const YES = { yes: aSwitch('Go ahead if a selector matches several devices', 'y') };

export const BUDGET_OPTIONS = {
  'max-moves': aValue('The most moves in a round: a count, or a part of all replicas such as 2%'),
  'max-moves-per-device': aValue('The most replicas that one device sends and receives in a round'),
  'round-hours': aValue('For this long after a round, make only forced moves'),
};

export function readBudgetOptions(flags: Flags<typeof BUDGET_OPTIONS>): BudgetOptions {
  return {
    maxMoves: flags['max-moves'],
    maxMovesPerDevice: numberIfGiven(flags['max-moves-per-device'], 'move budget for a device'),
    roundHours: numberIfGiven(flags['round-hours'], 'hours between rounds'),
  };
}

export const ROUND_OPTIONS = {
  ...BUDGET_OPTIONS,
  tolerance: aValue('Accept devices this close to their share, such as 1%, for fewer moves'),
  'ignore-min-part-hours': aSwitch('Also move partitions that moved recently'),
  seed: aValue('Choose another of the equally good tables', 's'),
};

export function readRoundOptions(flags: Flags<typeof ROUND_OPTIONS>): RebalanceOptions {
  return {
    ...readBudgetOptions(flags),
    tolerance: ifGiven(flags.tolerance, parseTolerance, 'tolerance'),
    ignoreMinPartHours: flags['ignore-min-part-hours'],
    seed: flags.seed,
    onProgress: showProgress,
  };
}

export const REPORT_OPTIONS = {
  'data-size': aValue('What all disks hold together, every replica counted, such as 800TB'),
  bandwidth: aValue('What replication may use, such as 1Gbit/s or 200MB/s'),
  'bandwidth-per': aValue('What has that bandwidth: host (the default), device or cluster'),
  html: aValue('Also write the report to this file, as one self-contained page'),
};

export function readEstimateOptions(flags: Flags<typeof REPORT_OPTIONS>): EstimateOptions {
  return {
    dataSize: ifGiven(flags['data-size'], parseSize, 'data size'),
    bandwidth: ifGiven(flags.bandwidth, parseRate, 'bandwidth'),
    bandwidthPer: flags['bandwidth-per'] as BandwidthScope | undefined,
  };
}

export const CODE_OPTIONS = {
  'erasure-code': aValue('Data and parity fragments, such as 8+3'),
  duplication: aValue('How many replicas hold each fragment of the erasure code (default 1)'),
};

export function readCodeOptions(flags: Flags<typeof CODE_OPTIONS>): Partial<Coding> {
  return { erasureCode: flags['erasure-code'], duplication: numberIfGiven(flags.duplication, 'duplication') };
}

export const DEVICE_OPTIONS = {
  region: aValue('A number or a name', 'r'),
  zone: aValue('A number or a name', 'z'),
  host: aValue('An IPv4 or IPv6 address, or a host name'),
  port: aValue('The port that the server listens on', 'p'),
  device: aValue('The name on its host, such as sda', 'd'),
  'replication-host': aValue('Where replication traffic goes, if not to the host'),
  'replication-port': aValue('Where replication traffic goes, if not to the port'),
  meta: aValue('Any text', 'm'),
  label: aRepeatedValue('Its place at an added level, such as rack=a7'),
};

export function readDeviceOptions(flags: Flags<typeof DEVICE_OPTIONS> & { weight?: string }): Partial<DeviceSpec> {
  const { region, zone, host, device, meta } = flags;
  const all = {
    ...{ region, zone, host, device, meta },
    port: numberIfGiven(flags.port, 'port'),
    weight: ifGiven(flags.weight, parseWeight, 'weight'),
    labels: pairsIfGiven(flags.label),
    replicationHost: flags['replication-host'],
    replicationPort: numberIfGiven(flags['replication-port'], 'replication port'),
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

export const FILL_OPTIONS = {
  usage: aValue("How full the disks are: a table of host, device, used and size, or swift-recon's output"),
  'max-fill': aValue('How full a change may make a disk, by the usage (default 90%)'),
};

export interface GivenUsage {
  options: FillOptions;
  /** `options`, and from the builder's history the ring that nodes had when the disks were measured. */
  optionsFor(path: string, builder: Builder): FillOptions;
  warnings: Warning[];
}

/** A usage file that cannot be read only warns, as it must never stop a repair. */
export async function readFillOptions(flags: Flags<typeof FILL_OPTIONS>): Promise<GivenUsage> {
  const maxFill = ifGiven(flags['max-fill'], parsePart, 'max fill');
  if (flags.usage === undefined && maxFill !== undefined)
    throw badInput('--max-fill needs --usage, which says how full the disks are.');
  const { usage, warnings } = await tryReadUsage(flags.usage);
  return {
    options: { usage, maxFill },
    optionsFor(path, builder) {
      const aged = usage && withKnownAge(usage, dirname(path));
      return { usage: aged, maxFill, measuredRing: aged && readMeasuredRing(path, builder, aged, secondsOf()) };
    },
    warnings,
  };
}
