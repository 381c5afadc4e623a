import { groupBy } from '../../collections.js';
import { findLookalikes, warnOfSplitHosts } from '../../model/consistency.js';
import { addressOf, completeDevice, type DeviceSpec, diskKey, serialKey } from '../../model/device.js';
import { bracketed } from '../../model/host.js';
import { labelAt, type Placed } from '../../model/levels.js';
import { mayBeOneDisk } from '../../model/namesakes.js';
import { type Warning, warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { say, worded } from '../../text/wording.js';
import { listed, quoted } from '../../text/words.js';
import { fieldChoice } from './advice.js';
import type { Entry, InventoryProblem } from './entries.js';

/** A checked device, beside its place with the defaults filled in. */
export interface ListedDevice extends Placed {
  spec: DeviceSpec;
  entry: Entry;
  line: number;
  port: number;
  device: string;
  serial?: string;
}

export function findClashes(devices: ListedDevice[], levels: readonly string[], problems: InventoryProblem[]): void {
  for (const twins of namesakesIn(devices)) {
    for (const [first, ...others] of groupBy(twins, ({ port }) => port).values()) {
      const message = `${addressOf(first)} is a duplicate of the device on line ${first.line}.`;
      for (const { line } of others) problems.push({ line, message });
    }
  }
  const refuse = (level: string, first: ListedDevice, second: ListedDevice): void => {
    const message = `${level} ${quoted(labelAt(second, level))} differs only in case or spelling from ${quoted(labelAt(first, level))} on line ${first.line}. Use one spelling, or two distinct names.`;
    problems.push({ line: second.line, message });
  };
  for (const { field, first, second } of findLookalikes(devices, levels)) refuse(field, first, second);
  findSharedSerials(devices, problems);
}

/** Refuses a serial that stands in two places. `placeOf` says what counts as one place. */
export function findSharedSerials(
  devices: readonly ListedDevice[],
  problems: InventoryProblem[],
  placeOf: (device: ListedDevice) => string = diskKey,
): void {
  const withSerials = devices.filter(({ serial }) => serial);
  for (const [first, ...others] of groupBy(withSerials, serialKey).values()) {
    const other = others.find((device) => placeOf(device) !== placeOf(first));
    if (!other) continue;
    const message = say`the serial ${quoted(other.serial)} of ${addressOf(other)} is also that of ${addressOf(first)} on line ${String(first.line)}. Give each disk its own, or read none with ${fieldChoice('serial', '')}.`;
    problems.push({ line: other.line, ...worded(message) });
  }
}

export function warnOfOddHosts(devices: ListedDevice[]): Warning[] {
  const disks = namesakesIn(devices)
    .filter(mayBeOneDisk)
    .map((twins) => {
      const ports = twins.map(({ port, line }) => `${port} on line ${line}`);
      return printable(`${bracketed(twins[0].host)}/${twins[0].device} (${listed(ports, 3)})`);
    });
  return [
    ...warnOfSplitHosts(onePerZoneOfHost(devices).map(({ spec }) => completeDevice(spec))),
    ...warningsFrom({
      DISK_UNDER_TWO_PORTS:
        disks.length > 0 &&
        `One host and device name stand under more than one port: ${listed(disks, 3)}. If that is one disk, it may get several replicas of a partition. List it once.`,
    }),
  ];
}

/** The devices that share a host and a name. */
function namesakesIn(devices: ListedDevice[]): ListedDevice[][] {
  return [...groupBy(devices, ({ host }) => host).values()].flatMap((disks) =>
    [...groupBy(disks, ({ device }) => device).values()].filter(({ length }) => length > 1),
  );
}

/** The first of each run of rows with one host and zone, which is enough to find a host in two zones. */
function onePerZoneOfHost(devices: ListedDevice[]): ListedDevice[] {
  return devices.filter(({ region, zone, host }, index) => {
    const previous = devices[index - 1];
    return index === 0 || previous.host !== host || previous.zone !== zone || previous.region !== region;
  });
}
