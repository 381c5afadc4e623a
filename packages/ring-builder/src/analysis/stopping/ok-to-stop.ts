import { MAX_REPLICAS } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import type { ClockOptions } from '../../builder/clock.js';
import { secondsOf } from '../../builder/clock.js';
import { hostKey } from '../../model/host.js';
import { checkWhole } from '../../model/numbers.js';
import type { Selector } from '../../model/selector.js';
import type { Warning } from '../../notices/errors.js';
import { badInput, decoding } from '../../notices/errors.js';
import { devicesWithData } from '../failures/presence.js';
import { byId, failingTogether, STAYS_UP } from '../failures/row-losses.js';
import { warnOfDoubts } from './doubts.js';
import { findBatches } from './host-batches.js';
import { allDevices, selectAcross } from './selection.js';
import type { Stakes } from './stakes.js';
import { stakesOf } from './stakes.js';
import type { RingVerdict } from './verdict.js';
import { hostsOf, judgeStops } from './verdict.js';

export interface StopOptions extends ClockOptions {
  /** The replicas, or with an erasure code the different fragments, that every partition must keep. */
  keep?: number;
}

export interface StopReport {
  ok: boolean;
  /** The hosts of the devices that were asked about. */
  hosts: string[];
  rings: RingVerdict[];
  warnings: Warning[];
}

/** A plan of batches. It is `ok` if every host is in a batch, and `rings` says why any other host cannot be stopped. */
export interface BatchReport extends StopReport {
  /** The batches, to be stopped one after another. */
  batches: { hosts: string[] }[];
  /** The hosts that cannot be stopped even alone. */
  unstoppable: string[];
}

/** Builders by ring name. */
export type NamedBuilders = Readonly<Record<string, Builder>>;

/**
 * Whether every partition of every ring keeps enough replicas without the chosen devices. It judges each builder's
 * newest ring, less what the builder knows to be dead, down or in flight.
 */
export function okToStop(
  builders: NamedBuilders,
  selectors: readonly Selector[],
  options: StopOptions = {},
): StopReport {
  if (selectors.length === 0) throw badInput('Say what is to be stopped, with a selector such as 10.0.0.1 or z2.');
  const now = secondsOf(options.now);
  const rings = readStakes(builders, options.keep, now);
  const stopped = selectAcross(rings, selectors);
  const groupsIn = (stakes: Stakes): Int32Array =>
    failingTogether(stopped.filter((device) => device.stakes === stakes).map(({ id }) => id));
  const verdicts = rings.map((stakes) => judgeStops(stakes, groupsIn(stakes), 1, now));
  const ok = verdicts.every(({ shortPartitions }) => shortPartitions === 0);
  return {
    ok,
    hosts: hostsOf(stopped),
    rings: verdicts,
    warnings: rings.flatMap((stakes) => warnOfDoubts(stakes, ok ? groupsIn(stakes) : undefined, 'these devices')),
  };
}

/** Groups of hosts that may each be stopped while the others are up. Selectors, if any, choose the hosts. */
export function planBatches(
  builders: NamedBuilders,
  selectors: readonly Selector[] = [],
  options: StopOptions = {},
): BatchReport {
  const now = secondsOf(options.now);
  const rings = readStakes(builders, options.keep, now);
  const hosts = hostsOf(selectors.length > 0 ? selectAcross(rings, selectors) : allDevices(rings));
  const alone = hosts.map((host) => [host]);
  const verdicts = rings.map((stakes) => judgeStops(stakes, groupsOf(stakes, alone), hosts.length, now));
  const isStuck = verdicts.some(({ alreadyShort }) => alreadyShort > 0);
  const needed = new Set(isStuck ? hosts : verdicts.flatMap((verdict) => verdict.hosts));
  const batches = findBatches(
    rings,
    hosts.filter((host) => !needed.has(host)),
  );
  return {
    ok: needed.size === 0,
    hosts,
    batches: batches.map((batch) => ({ hosts: batch })),
    unstoppable: hosts.filter((host) => needed.has(host)),
    rings: verdicts,
    warnings: rings.flatMap((stakes) =>
      warnOfDoubts(stakes, batches.length > 0 ? groupsOf(stakes, batches) : undefined, 'one batch'),
    ),
  };
}

function readStakes(builders: NamedBuilders, keep: number | undefined, now: number): Stakes[] {
  if (keep !== undefined) checkWhole(keep, 'count to keep', 1, MAX_REPLICAS);
  const named = Object.entries(builders);
  if (named.length === 0) throw badInput('There is no ring to judge.');
  return named.map(([name, builder]) => decoding(name, () => stakesOf(name, builder, keep, now)));
}

/** By device id: which of the groups its host is in, counted from 1. */
function groupsOf({ ring }: Stakes, groups: readonly (readonly string[])[]): Int32Array {
  const numberOf = new Map(groups.flatMap((hosts, place) => hosts.map((host) => [host, place + 1])));
  const devices = devicesWithData(ring);
  return byId(
    devices,
    devices.map(({ host }) => numberOf.get(hostKey(host)) ?? STAYS_UP),
  );
}
