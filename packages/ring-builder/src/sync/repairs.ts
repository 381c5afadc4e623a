import { indexById } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { departedOf, mortalsOf } from '../builder/departed.js';
import { areOtherDisks } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { asDead, inventoryStateOf, isDead, isLiving, withDownSince } from '../builder/health.js';
import { isChangingPartPower } from '../builder/in-flight.js';
import type { Listing, Match } from '../builder/match-inventory.js';
import { pendingOf } from '../builder/pending.js';
import type { DeviceInfo } from '../cluster/device.js';
import { addressKey, diskKey, infoOf } from '../cluster/device.js';
import { codeOf } from '../cluster/erasure-code.js';
import { BuilderError, orRefusal } from '../errors.js';
import { applyMatch } from '../operations/apply.js';
import { withDevices } from '../operations/device-list.js';
import { discardEdits } from '../operations/edit.js';
import { countUnreadable } from '../reports/failures/data-loss.js';
import { changesBetween } from '../review/changes.js';
import { reviewChange } from '../review/review.js';
import type { Proposal } from './proposal.js';

// While the rest of the file is held, a ring still replaces its dead disks. Such a repair is the ordinary change,
// narrowed: it starts from what is published, and takes from the inventory only deaths, swaps and outages.

/** The weight that a new disk gets in a swap. Each is tried where the one before would need consent. */
const SWAPS = ['its own weight', 'the old weight', 'no swap'] as const;
type SwapChoice = (typeof SWAPS)[number];

/** The disks in the ring that the file or the builder gives up. */
export function deadDisksOf({ stored: { before }, match, sameDisks }: Proposal): BuilderDevice[] {
  const ids = new Set(
    match.listings.flatMap((listing) => (listing.known && givesUp(listing, !sameDisks) ? listing.known.id : [])),
  );
  if (!before?.ring) return [];
  const published = indexById([...before.ring.devices, ...departedOf(before)]);
  return mortalsOf(before).filter((device) => published[device.id] && (isDead(device) || ids.has(device.id)));
}

function givesUp({ known, row }: Listing, takesSwaps: boolean): boolean {
  return row.state === 'failed' || (takesSwaps && known !== undefined && areOtherDisks(known, row));
}

/** The repairs that a ring could make, the most complete first. */
export function* repairsOf(proposal: Proposal, takesSwaps: boolean, { now }: ClockOptions): Generator<Proposal> {
  const { before, fault } = proposal.stored;
  if (!before?.ring || fault || isChangingPartPower(before) || deadDisksOf(proposal).length === 0) return;
  const published = asPublished(before);
  for (const swaps of takesSwaps && !proposal.sameDisks ? SWAPS : SWAPS.slice(-1)) {
    const repair = orRefusal(() => {
      const start = withDeathsByHand(published, before, swaps);
      const edited = applyMatch(start, narrowed(proposal.match, start, swaps), { now });
      const findings = reviewChange(published, edited, { now, isPublishing: true });
      return { ...proposal, edited, findings, fault: undefined, isRepair: true as const };
    });
    if (!(repair instanceof BuilderError) && isWorthPublishing(repair, swaps)) yield repair;
  }
}

/** An overload or a replica count that changes no table is never published, and is no pending edit. */
function asPublished(builder: Builder): Builder {
  const { overload, replicas } = builder;
  return { ...discardEdits(builder), overload, ...(pendingOf(builder).replicas === undefined && { replicas }) };
}

/** Of the edits that commands have left pending, only those of `remove-device` and `replace-device`. */
function withDeathsByHand(published: Builder, before: Builder, choice: SwapChoice): Builder {
  const { died, swaps } = changesBetween(published, before);
  const asListed = indexById(mortalsOf(published));
  const dead = [...died, ...swaps.map(({ old }) => old)].flatMap(({ id }) =>
    asListed[id] ? asDead(asListed[id]) : [],
  );
  const fresh = swaps
    .filter(({ old }) => asListed[old.id])
    .map(({ old, fresh }) => ({ ...fresh, ...infoOf(asListed[old.id]), ...weightOf(fresh, choice) }));
  return withDevices(published, [...dead, ...fresh]);
}

function weightOf({ weight }: Pick<DeviceInfo, 'weight'>, choice: SwapChoice): Partial<DeviceInfo> {
  return choice === 'its own weight' ? { weight } : {};
}

/** The rows of the builder's living disks, with nothing left in them but deaths, swaps and outages. */
function narrowed({ listings }: Match, builder: Builder, choice: SwapChoice): Match {
  const living = indexById(mortalsOf(builder).filter(isLiving));
  const kept = listings.flatMap((listing): Listing | [] => {
    const { info, row } = listing;
    const known = listing.known && living[listing.known.id];
    if (!known) return [];
    if (givesUp(listing, choice !== 'no swap')) return { known, given: weightOf(info, choice), info, row };
    // A repair must not send replicas to a disk that is down.
    const state = row.state === 'down' ? 'down' : inventoryStateOf(withDownSince(known, undefined));
    return { known, given: {}, info, row: { ...row, serial: known.serial, state } };
  });
  return { listings: kept, unlisted: [] };
}

/** A disk that was removed by hand, and that the file has in service, is no reason to publish. */
function isWorthPublishing({ edited, match }: Proposal, choice: SwapChoice): boolean {
  const inService = match.listings.filter(
    (listing) => !givesUp(listing, choice !== 'no swap') && listing.row.state !== 'draining',
  );
  const spared = new Set(inService.map(({ known }) => known?.id));
  return edited.devices.some((device) => isDead(device) && !spared.has(device.id));
}

/** A repair of only some dead disks takes the others for sources, and afterwards their loss may look harmless. */
export function hidesLoss(proposal: Proposal, repaired: Builder): boolean {
  const dead = deadDisksOf(proposal).map(({ id }) => id);
  const left = dead.filter((id) => repaired.devices.some((device) => device.id === id));
  const losesData = (builder: Builder | null, ids: number[]): boolean =>
    builder !== null && countUnreadable(requireRing(builder).table, codeOf(builder), ids) > 0;
  return left.length > 0 && losesData(proposal.stored.before, dead) && !losesData(repaired, left);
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
