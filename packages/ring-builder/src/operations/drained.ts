import type { Device } from 'ring-reader/internal';
import { countReplicas } from 'ring-reader/internal';
import { measureDisks } from '../analysis/fill/measurement.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDown, isDraining, isLiving } from '../builder/health.js';
import { awaitsReports, lastMoveTime, movesInFlight } from '../builder/in-flight.js';
import { addressOf, diskKey } from '../model/device.js';
import { type DiskUsage, timeOf, type Usage } from '../model/usage.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import { say } from '../text/wording.js';
import { byteSize, counted, listed } from '../text/words.js';
import type { SolvedRound } from './solve-round.js';

/**
 * Dead devices leave the ring now, unless they keep a partition that cannot be read, and retiring ones once they are empty. Swift's replicator only empties a device
 * that the ring lists, so for Swift they linger until a later rebalance finds that all moves have had their time,
 * that they are up, and that the usage, if there is any, shows them empty.
 * Under `reports`, those of any other ring linger until their own moves have arrived.
 */
export function sortLeavers(
  builder: Builder,
  { start, placement: { after }, now }: SolvedRound,
  options: EmptyingOptions,
): { staying: BuilderDevice[]; retiredIds: number[]; warnings: Warning[] } {
  const empty = builder.devices.filter((device) => isDraining(device) && after.heldById[device.id] === 0);
  const forSwift = builder.swiftFormat !== null && start !== null;
  const allLinger = forSwift && start.locked.includes(1);
  const sources = empty.length > 0 ? awaitedSources(builder, now) : new Set();
  const isHandingOver = ({ id }: BuilderDevice): boolean => Boolean(start?.old.heldById[id]) || sources.has(id);
  const lingers = (device: BuilderDevice): boolean =>
    forSwift
      ? allLinger || isHandingOver(device) || isDown(device)
      : builder.arrival !== undefined && isHandingOver(device);
  const due = empty.filter((device) => !lingers(device));
  const unemptied = findUnemptied(builder, forSwift ? due : [], options, now);
  const retired = new Set(due.filter((device) => !unemptied.has(device)));
  return {
    staying: builder.devices.filter(
      (device) => (isLiving(device) || after.heldById[device.id] > 0) && !retired.has(device),
    ),
    retiredIds: Array.from(retired, ({ id }) => id),
    warnings: [...warnOfLingering(builder.arrival ? 0 : empty.length - due.length), ...warnOfUnemptied(unemptied)],
  };
}

function awaitedSources(builder: Builder, now: number): Set<number> {
  return new Set(builder.arrival ? movesInFlight(builder, now)?.source : []);
}

/** False if it is certain that a round without moves takes no drained device out of the ring. */
export function mayLeaveNow(builder: Builder, now: number): boolean {
  const draining = builder.devices.filter(isDraining);
  if (draining.length === 0 || (builder.swiftFormat !== null && awaitsReports(builder))) return false;
  const [held, sources] = [countReplicas(requireRing(builder).table), awaitedSources(builder, now)];
  return draining.some(({ id }) => held[id] === 0 && !sources.has(id));
}

function warnOfLingering(count: number): Warning[] {
  if (count === 0) return [];
  const message = say`The ring still lists ${counted(count, 'drained device')}, so that Swift's replicator can move the data off. Once it has, ${{ commands: 'rebalance again to finish', file: 'a later run finishes' }}.`;
  return warningsFrom({ DRAINED_DEVICES_LINGER: message });
}

export interface EmptyingOptions {
  /** How full the disks are. With it, a drained disk leaves a Swift ring only once it is empty. */
  usage?: Usage;
  /** By `diskKey`: disks on which other rings keep data, so that they will never be empty. */
  sharedDisks?: ReadonlySet<string>;
}

/**
 * An empty disk shows what its file system takes for itself: up to 2% for XFS. ext4 also reserves 5% for root, which
 * `swift-recon` counts as used. Anything between the two is data.
 */
function looksEmpty({ used, size }: DiskUsage): boolean {
  const fill = used / size;
  return fill <= 0.02 || (fill > 0.05 && fill <= 0.06);
}

/** Of drained devices, those that the usage does not show to be empty, each with the reason. */
function findUnemptied(
  builder: Builder,
  drained: readonly Device[],
  { usage, sharedDisks }: EmptyingOptions,
  now: number,
): Map<Device, string> {
  if (drained.length === 0) return new Map();
  // A command that is given no usage must not undo the wait of a cluster file that has one.
  if (!usage)
    return new Map(
      builder.fileKeys.usage ? drained.map((device) => [device, 'has no figure, as no usage is given']) : [],
    );
  const [{ diskOf }] = measureDisks([{ builder }], usage, now).rings;
  const reasonFor = (device: Device): string | undefined => {
    const { figure, doubt } = diskOf.get(device.id) ?? {};
    if (sharedDisks?.has(diskKey(device))) return undefined;
    if (!figure) return doubt ? `has no figure (${doubt.cause})` : 'has no figure';
    if (!looksEmpty(figure)) return `still holds ${byteSize(figure.used)}`;
    // It may have been measured before it was ever filled.
    const isTooEarly = timeOf(figure, usage) < lastMoveTime(builder);
    return isTooEarly ? 'was measured before the last moves' : undefined;
  };
  return new Map(
    drained.flatMap((device) => {
      const reason = reasonFor(device);
      return reason ? [[device, reason] as const] : [];
    }),
  );
}

function warnOfUnemptied(unemptied: ReadonlyMap<Device, string>): Warning[] {
  const reasons = Array.from(unemptied, ([device, reason]) => `${addressOf(device)} ${reason}`);
  return warningsFrom({
    DRAINED_NOT_EMPTY:
      reasons.length > 0 &&
      say`A drained disk stays in the ring until it is measured empty, and ${listed(reasons, 3)}. To give up what is left on one, ${{ commands: 'use `remove-device`', file: 'mark it `failed`' }}.`,
  });
}
