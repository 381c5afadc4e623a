import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import { unreadableWithout } from '../analysis/failures/data-loss.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { departedOf, mortalsOf } from '../builder/departed.js';
import { areOtherDisks, lookAlike } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { asDead, hasMissedDeletions, inventoryStateOf, isDead, isLiving, withDownSince } from '../builder/health.js';
import { isChangingPartPower } from '../builder/in-flight.js';
import type { Listing } from '../builder/match-inventory.js';
import { isReplicaCountPending } from '../builder/pending.js';
import type { DeviceInfo } from '../model/device.js';
import { addressKey, diskKey, infoOf } from '../model/device.js';
import { meansDead, meansDown, meansDraining } from '../model/states.js';
import { unlessRefused } from '../notices/errors.js';
import type { ConsentFlags } from '../notices/policy.js';
import { applyMatch } from '../operations/apply.js';
import { withDevices } from '../operations/device-list.js';
import { discardEdits } from '../operations/edit.js';
import { rowOf } from '../placement/tables.js';
import { changesBetween } from '../review/changes.js';
import { deathsOfDomains } from '../review/cuts.js';
import { reviewChange } from '../review/review.js';
import type { Proposal } from './proposal.js';

// While the rest of the file is held, a ring still replaces its dead disks. Such a repair is the ordinary change,
// narrowed: it starts from what is published, and takes from the inventory only deaths, swaps and outages.

/** Which of the deaths and swaps a repair takes. */
interface Scope {
  /** The dead disks that wait for consent. They count as down, so that no replica goes to them or depends on them. */
  waiting: readonly Device[];
  /** The weight that the new disk of a swap gets. */
  swaps: (typeof SWAPS)[number];
}

const SWAPS = ['its own weight', 'the old weight', 'no swap'] as const;

/** The disks in the ring that the file or the builder gives up. */
export function deadDisksOf({ stored: { before }, match }: Proposal, takesSwaps = true): BuilderDevice[] {
  if (!before?.ring) return [];
  const ids = new Set(match.listings.flatMap((listing) => (givesUp(listing, takesSwaps) ? listing.known?.id : [])));
  const published = indexById([...before.ring.devices, ...departedOf(before)]);
  return mortalsOf(before).filter((device) => published[device.id] && (isDead(device) || ids.has(device.id)));
}

function givesUp({ known, row }: Listing, takesSwaps: boolean): boolean {
  return (
    meansDead(row.state) || (takesSwaps && known !== undefined && areOtherDisks(known, row) && !lookAlike(known, row))
  );
}

/**
 * The repairs that a ring could make, the most complete first. Without `takesSwaps`, new serials may be mere spellings.
 * Unless data may be lost, the partitions that the dead disks leave unreadable stay where they are.
 */
export function* repairsOf(
  proposal: Proposal,
  takesSwaps: boolean,
  { now, allowDataLoss }: ClockOptions & ConsentFlags,
): Generator<Proposal> {
  const { before, fault } = proposal.stored;
  const dead = deadDisksOf(proposal);
  if (!before?.ring || fault || isChangingPartPower(before) || dead.length === 0) return;
  const published = asPublished(before);
  const unreadable = unreadableIn(proposal, takesSwaps);
  const failed = deadDisksOf(proposal, false);
  const hasSwaps = (takesSwaps && dead.length > failed.length) || changesBetween(published, before).swaps.length > 0;
  for (const waiting of deathsToLeave(published, failed.filter(isLiving))) {
    for (const swaps of hasSwaps ? SWAPS.slice(takesSwaps ? 0 : -1) : SWAPS.slice(-1)) {
      const isComplete = waiting.length === 0 && (swaps !== 'no swap' || dead.length === failed.length);
      const keptPartitions = allowDataLoss && isComplete ? [] : unreadable;
      const repair = unlessRefused((): Proposal => {
        const edited = withRepairs(published, proposal, { waiting, swaps }, keptPartitions, { now });
        const findings = reviewChange(published, edited, { now, isPublishing: true }).filter(
          ({ kind }) => kind !== 'dataLoss' || keptPartitions.length === 0,
        );
        const disks = proposal.disks && { ...proposal.disks, solved: undefined, planned: undefined };
        return { ...proposal, edited, findings, disks, fault: undefined, repair: { keptPartitions } };
      });
      if (repair && isWorthPublishing(repair, swaps)) yield repair;
    }
  }
}

/** The partitions that cannot be read without the dead disks, whether or not those are repaired now. */
export function unreadableIn(proposal: Proposal, takesSwaps = true): number[] {
  const { before } = proposal.stored;
  const without = (disks: readonly Device[]): number[] => (before ? unreadableWithout(before, disks) : []);
  const [dead, failed] = [deadDisksOf(proposal), deadDisksOf(proposal, false)];
  // If the swaps alone would lose data, the new serials are more likely a new spelling, which must not stop a repair.
  const failedIds = indexById(failed);
  return without(!takesSwaps && without(dead.filter(({ id }) => !failedIds[id])).length > 0 ? failed : dead);
}

/**
 * Ever larger sets of deaths to leave for consent, so that the others can be repaired. First come those of a region
 * that has lost most of its disks, then of such a zone, and so on. A domain is never split, or run after run would
 * repair a little more of a loss that needs consent.
 */
function* deathsToLeave(builder: Builder, died: readonly BuilderDevice[]): Generator<BuilderDevice[]> {
  let waiting: BuilderDevice[] = [];
  yield waiting;
  for (const level of builder.levels) {
    const lost = deathsOfDomains(builder.devices.filter(isLiving), died, level, builder.levels);
    const more = [...new Set([...waiting, ...lost])];
    if (more.length > waiting.length) yield more;
    waiting = more;
  }
}

function withRepairs(
  published: Builder,
  { stored, match }: Proposal,
  scope: Scope,
  keptPartitions: readonly number[],
  clock: ClockOptions,
): Builder {
  // A dead disk that keeps a partition stays in the ring, so no new disk can have its address yet.
  const staying = new Set(keptPartitions.flatMap((partition) => [...rowOf(requireRing(published).table, partition)]));
  const start = withDeathsByHand(published, stored.before ?? published, scope, staying);
  const living = indexById(mortalsOf(start).filter(isLiving));
  const waiting = indexById(scope.waiting);
  const listings = match.listings.flatMap((listing): Listing | [] => {
    const { info, row } = listing;
    const known = listing.known && living[listing.known.id];
    if (!known) return [];
    if (givesUp(listing, scope.swaps !== 'no swap') && !waiting[known.id]) {
      return {
        known,
        given: weightOf(info, scope),
        info,
        row: staying.has(known.id) ? { ...row, state: 'failed' } : row,
      };
    }
    // To take a disk back after a long outage needs consent.
    const isAway =
      waiting[known.id] || meansDown(row.state) || hasMissedDeletions(known.downSince, secondsOf(clock.now));
    const state = isAway ? 'down' : inventoryStateOf(withDownSince(known, undefined));
    return { known, given: {}, info, row: { ...row, serial: known.serial, state } };
  });
  return applyMatch(start, { listings, unlisted: [] }, clock);
}

/** Takes over the pending edits of `remove-device` and `replace-device`, and no others. */
function withDeathsByHand(published: Builder, before: Builder, scope: Scope, staying: ReadonlySet<number>): Builder {
  const { died, swaps } = changesBetween(published, before);
  const asListed = indexById(mortalsOf(published));
  const dead = [...died, ...swaps.map(({ old }) => old)].flatMap(({ id }) =>
    asListed[id] ? asDead(asListed[id]) : [],
  );
  const fresh = swaps
    .filter(({ old }) => asListed[old.id] && !staying.has(old.id))
    .map(({ old, fresh }) => ({ ...fresh, ...infoOf(asListed[old.id]), ...weightOf(fresh, scope) }));
  return withDevices(published, [...dead, ...fresh]);
}

function weightOf({ weight }: Pick<DeviceInfo, 'weight'>, { swaps }: Scope): Partial<DeviceInfo> {
  return swaps === 'its own weight' ? { weight } : {};
}

/** A disk that was removed by hand, and that the file has in service, is no reason to publish. */
function isWorthPublishing({ edited, match }: Proposal, swaps: Scope['swaps']): boolean {
  const inService = match.listings.filter(
    (listing) => !givesUp(listing, swaps !== 'no swap') && !meansDraining(listing.row.state),
  );
  const spared = new Set(inService.map(({ known }) => known?.id));
  return edited.devices.some((device) => isDead(device) && !spared.has(device.id));
}

/** An overload or a replica count that changes no table is never published, and is no pending edit. */
function asPublished(builder: Builder): Builder {
  const { overload, replicas } = builder;
  return { ...discardEdits(builder), overload, ...(!isReplicaCountPending(builder) && { replicas }) };
}

/** Without serials, `set-info` is how a builder learns that a host has moved, and a repair must not make it forget. */
export function withPendingAddresses(repaired: Builder, before: Builder): Builder {
  const [published, pending] = [indexById(before.ring?.devices ?? []), indexById(before.devices)];
  const devices = repaired.devices.map((device) => {
    if (!published[device.id] || diskKey(pending[device.id]) === diskKey(device)) return device;
    const { host, device: name, replicationHost } = pending[device.id];
    return { ...device, host, device: name, replicationHost };
  });
  return new Set(devices.map(addressKey)).size === devices.length ? { ...repaired, devices } : repaired;
}
