import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { isInService } from '../builder/health.js';
import { named } from '../model/device.js';
import { say } from '../text/wording.js';
import { roughly } from '../text/words.js';
import type { Changes } from './changes.js';
import { type Harmless, isEverydayReweighting } from './everyday.js';
import type { Finding } from './finding.js';
import { finding, waivedIf } from './finding.js';

/** Disks of several generations stand side by side, but a wrong digit or unit is a factor of ten or more. */
const MOST_PLAUSIBLE_FACTOR = 3;
/** A disk that is swapped may be many years older than the one that is bought for it. */
const MOST_GROWTH_IN_SWAP = 4;
/** If one peer were enough, two disks with the same typo would make each other plausible. */
const PEERS_NEEDED = 2;

/** New weights that are far from those of the other disks. */
export function findImplausibleWeights(
  before: Builder,
  after: Builder,
  { swaps }: Changes,
  { isRecentWeight }: Harmless,
): Finding[] {
  const known = indexById(before.devices);
  const weighted = after.devices.filter(({ weight }) => weight > 0);
  const isSettled = ({ id, weight }: Device): boolean => known[id] && isEverydayReweighting(known[id].weight, weight);
  const fresh = weighted.filter((device) => isInService(device) && !isSettled(device));
  if (fresh.length === 0 || weighted.length <= PEERS_NEEDED) return [];
  // Disks that drain now still show what a weight means here.
  const old = [
    ...weighted.filter(isSettled),
    ...after.devices.flatMap(({ id, weight }) => (weight > 0 ? [] : (known[id] ?? []))),
  ];
  const oldWeights = old.map(({ weight }) => weight).filter((weight) => weight > 0);
  const areAllNew = oldWeights.length < PEERS_NEEDED;
  const peers = Float64Array.from(areAllNew ? weighted.map(({ weight }) => weight) : oldWeights).sort();
  // If all disks are new, each counts itself as one of its peers.
  const devices = fresh.filter(({ weight }) => countNear(peers, weight) < PEERS_NEEDED);
  if (devices.length === 0) return [];
  const upgrades = indexById(
    swaps.flatMap(({ old, fresh }) =>
      fresh.weight >= old.weight && fresh.weight <= MOST_GROWTH_IN_SWAP * old.weight ? fresh : [],
    ),
  );
  const cause = say`The weight of ${named(devices, 3, ({ weight }) => ` (${roughly(weight)})`)} is far from those of the other disks, which are typically ${roughly(peers[peers.length >> 1])}.`;
  return finding('WEIGHT_IMPLAUSIBLE', cause, {
    kind: before.ring ? undefined : 'note',
    wayOut: 'Check its digits and its unit.',
    devices,
    ...waivedIf(devices.every((device) => upgrades[device.id] || isRecentWeight(device))),
  });
}

function countNear(sorted: Float64Array, weight: number): number {
  const factor = MOST_PLAUSIBLE_FACTOR * (1 + 1e-9);
  return countBelow(sorted, weight * factor) - countBelow(sorted, weight / factor);
}

function countBelow(sorted: Float64Array, limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
