import { dirname } from 'node:path';
import type { BandwidthScope } from '../analysis/difference/estimate.js';
import type { FillOptions } from '../analysis/fill/measurement.js';
import type { Builder } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { asMeasured, tryReadUsage } from '../io/usage-file.js';
import { withKnownAge } from '../io/usage-notes.js';
import { parseRate, parseSize, parseTolerance } from '../model/numbers.js';
import { parsePart } from '../model/usage.js';
import { badInput, type Warning } from '../notices/errors.js';
import type { Option } from './command.js';
import { aNumber, aParsed, aSetting, aSwitch, aValue, type Flags, readPairs, someWords, spelled } from './command.js';

// Flags that several commands take.

export const yesTo = (describe: string): Option<boolean> => spelled('yes', aSwitch(describe, 'y'));

export const YES = { confirmed: yesTo('Go ahead if a selector matches several devices') };

export const DIR = { dir: aValue("Where a cluster file's builders and rings are. The default is beside it") };

export const BUDGET_OPTIONS = {
  maxMoves: aValue('The most moves in a round: a count, or a part of all replicas such as 2%'),
  maxMovesPerDevice: aNumber(
    'move budget for a device',
    'The most replicas that one device sends and receives in a round',
  ),
  roundHours: aNumber('hours between rounds', 'For this long after a round, make only forced moves'),
};

export const ROUND_OPTIONS = {
  ...BUDGET_OPTIONS,
  tolerance: aParsed(parseTolerance, 'Accept devices this close to their share, such as 1%, for fewer moves'),
  ignoreMinPartHours: aSwitch('Also move partitions that moved recently'),
  seed: aValue('Choose another of the equally good tables', 's'),
};

export const REPORT_OPTIONS = {
  dataSize: aParsed(parseSize, 'What all disks hold together, every replica counted, such as 800TB'),
  bandwidth: aParsed(parseRate, 'What replication may use, such as 1Gbit/s or 200MB/s'),
  bandwidthPer: aValue<BandwidthScope>('What has that bandwidth: host (the default), device or cluster'),
  html: aValue('Also write the report to this file, as one self-contained page'),
};

export const CODE_OPTIONS = {
  erasureCode: aSetting('erasureCode', 'Data and parity fragments, such as 8+3'),
  duplication: aSetting('duplication', 'How many replicas hold each fragment of the erasure code (default 1)'),
};

export const DEVICE_OPTIONS = {
  region: aValue('A number or a name', 'r'),
  zone: aValue('A number or a name', 'z'),
  host: aValue('An IPv4 or IPv6 address, or a host name'),
  port: aNumber('port', 'The port that the server listens on', 'p'),
  device: aValue('The name on its host, such as sda', 'd'),
  replicationHost: aValue('Where replication traffic goes, if not to the host'),
  replicationPort: aNumber('replication port', 'Where replication traffic goes, if not to the port'),
  meta: aValue('Any text', 'm'),
  labels: { ...someWords('repeated', 'Its place at an added level, such as rack=a7'), flag: 'label', read: readPairs },
};

export const FILL_OPTIONS = {
  usagePath: spelled(
    'usage',
    aValue("How full the disks are: a table of host, device, used and size, or swift-recon's output"),
  ),
  maxFill: aParsed(
    (text) => parsePart(text, 'max fill'),
    'How full a change may make a disk, by the usage (default 90%)',
  ),
};

export interface GivenUsage {
  options: FillOptions;
  /** `options`, and from the builder's history the ring that nodes had when the disks were measured. */
  optionsFor(path: string, builder: Builder): FillOptions;
  warnings: Warning[];
}

/** A usage file that cannot be read only warns, as it must never stop a repair. */
export async function readFillOptions({ usagePath, maxFill }: Flags<typeof FILL_OPTIONS>): Promise<GivenUsage> {
  if (usagePath === undefined && maxFill !== undefined)
    throw badInput('--max-fill needs --usage, which says how full the disks are.');
  const { usage, warnings } = await tryReadUsage(usagePath);
  return {
    options: { usage, maxFill },
    optionsFor(path, builder) {
      const aged = usage && withKnownAge(usage, dirname(path));
      return { usage: aged, maxFill, measuredRing: aged && asMeasured(path, builder, aged, secondsOf()).measuredRing };
    },
    warnings,
  };
}
