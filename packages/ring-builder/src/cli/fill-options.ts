import { dirname } from 'node:path';
import type { Builder } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { parsePart } from '../cluster/usage.js';
import type { Warning } from '../errors.js';
import { badInput } from '../errors.js';
import type { FillOptions } from '../reports/fill/measurement.js';
import { withKnownAge } from '../store/usage-ages.js';
import { readMeasuredRing, tryReadUsage } from '../store/usage-file.js';
import type { Flags } from './command.js';
import { aValue, ifGiven } from './command.js';

export const FILL_OPTIONS = {
  usage: aValue("How full the disks are: a table of host, device, used and size, or swift-recon's output"),
  'max-fill': aValue('How full a change may make a disk, by the usage (default 90%)'),
};

export interface GivenUsage {
  options: FillOptions;
  /** The same for the builder at a path, whose history has the ring of the measurement's time. */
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
