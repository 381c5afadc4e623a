import type { Device } from 'ring-reader/internal';
import { countReplicas } from 'ring-reader/internal';
import { measureDisks } from '../analysis/fill/measurement.js';
import { type Drain, OBSTACLE_WORDS } from '../builder/arrival-record.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { idsWhere, isDown, isDraining, isLiving } from '../builder/health.js';
import { awaitsReports, lastMoveTime, movesInFlight } from '../builder/in-flight.js';
import { addressOf, diskKey } from '../model/device.js';
import { type DiskUsage, EMPTY_FILL, timeOf, type Usage } from '../model/usage.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import { say } from '../text/wording.js';
import { amount, byteSize, counted, listed } from '../text/words.js';
import type { SolvedRound } from './solve-round.js';

/**
 * Sorts out which devices leave the ring. A dead one leaves now, unless it keeps a partition that cannot be read. A
 * draining one leaves once the table gives it nothing, and under `reports` once its moves have arrived as well.
 *
 * Swift's replicator empties only devices that the ring lists. So there a drained device stays until no move is in
 * flight, it is up, and the reports or the usage, if there are any, show it empty.
 */
export function releaseDrained(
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
      : sources.has(device.id) || (builder.arrival !== undefined && isHandingOver(device));
  const due = empty.filter((device) => !lingers(device));
  const unemptied = findUnemptied(builder, forSwift ? due : [], options, now);
  const retired = new Set(due.filter((device) => !unemptied.has(device)));
  return {
    staying: builder.devices.filter(
      (device) => (isLiving(device) || after.heldById[device.id] > 0) && !retired.has(device),
    ),
    retiredIds: Array.from(retired, ({ id }) => id),
    warnings: [
      ...warnOfLingering(forSwift && !builder.arrival ? empty.length - due.length : 0),
      ...warnOfUnemptied(unemptied),
    ],
  };
}

/** The sources that stay in the ring. Without reports, those are only the ones that are down, as only the ring can say so. */
function awaitedSources(builder: Builder, now: number): Set<number> {
  const down = new Set(idsWhere(builder, isDown));
  if (!builder.arrival && down.size === 0) return new Set();
  const sources = [...new Set(movesInFlight(builder, now)?.source)];
  return new Set(builder.arrival ? sources : sources.filter((id) => down.has(id)));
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

/** ext4 reserves 5% for root, which counts as used. A disk that is no fuller may be empty, or hold data. */
const RESERVED_FILL = 0.06;

/** Of drained devices, those that nothing shows to be empty, each with the reason. */
function findUnemptied(
  builder: Builder,
  drained: readonly Device[],
  { usage, sharedDisks }: EmptyingOptions,
  now: number,
): Map<Device, string> {
  if (drained.length === 0) return new Map();
  const { arrival, fileKeys } = builder;
  const isReported = new Set(arrival?.seenDisks?.map(({ id }) => id));
  const diskOf = usage && measureDisks([{ builder }], usage, now).rings[0].diskOf;
  const reasonFor = (device: Device): string | undefined => {
    if (arrival?.lateClients)
      return `waits for ${listed(
        arrival.lateClients.map(({ host }) => host),
        3,
      )} to show the ring`;
    if (isReported.has(device.id)) return reasonByReport(arrival?.drains?.find(({ id }) => id === device.id));
    // A command that is given no usage must not undo the wait of a cluster file that has one.
    if (!usage) return fileKeys.usage ? 'has no figure, as no usage is given' : undefined;
    if (sharedDisks?.has(diskKey(device))) return undefined;
    const { figure, doubt } = diskOf?.get(device.id) ?? {};
    if (!figure) return doubt ? `has no figure (${doubt.cause})` : 'has no figure';
    // It may have been measured before it was ever filled.
    return (
      reasonByFigure(figure) ??
      (timeOf(figure, usage) < lastMoveTime(builder) ? 'was measured before the last moves' : undefined)
    );
  };
  return new Map(
    drained.flatMap((device) => {
      const reason = reasonFor(device);
      return reason ? [[device, reason] as const] : [];
    }),
  );
}

function reasonByReport(drain: Drain | undefined): string | undefined {
  if (!drain || drain.obstacle) return `is not shown empty (${OBSTACLE_WORDS[drain?.obstacle ?? 'no-report']})`;
  return drain.left > 0 ? `still has partitions or waiting updates (${amount(drain.left)})` : undefined;
}

function reasonByFigure({ used, size, holds }: DiskUsage): string | undefined {
  if (holds) return holds.length > 0 ? `still has data in ${listed(holds)}` : undefined;
  if (used <= size * EMPTY_FILL) return undefined;
  if (used > size * RESERVED_FILL) return `still holds ${byteSize(used)}`;
  return `still holds ${byteSize(used)}, which may be data or its file system's reserve: only a host report from \`probe\` can tell`;
}

function warnOfUnemptied(unemptied: ReadonlyMap<Device, string>): Warning[] {
  const reasons = Array.from(unemptied, ([device, reason]) => `${addressOf(device)} ${reason}`);
  return warningsFrom({
    DRAINED_NOT_EMPTY:
      reasons.length > 0 &&
      say`A drained disk stays in the ring until it is measured empty, and ${listed(reasons, 3)}. To give up what is left on one, ${{ commands: 'use `remove-device`', file: 'mark it `failed`' }}.`,
  });
}
