import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { builderFromRing } from '../builder/from-ring.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDraining, isInService, isLiving } from '../builder/health.js';
import { differingSettings, entryOf } from '../builder/settings.js';
import { groupBy } from '../collections.js';
import { diskKey, named } from '../model/device.js';
import { say } from '../text/wording.js';
import { roughly } from '../text/words.js';
import type { Changes, FieldChange } from './changes.js';
import { describeFieldChanges, describeSetting, valueIn } from './changes.js';
import type { Finding } from './finding.js';
import { finding, settingTie } from './finding.js';

// The everyday changes, which strict `sync` lets through. Any other is unusual, so a field that is added later is held
// until it is listed here.

const MOST_WEIGHT_FACTOR = 2;

const EVERYDAY_FIELDS: { [Field in keyof BuilderDevice]?: (from: unknown, to: unknown) => boolean } = {
  meta: () => true,
  downSince: () => true,
  correction: () => true,
  // The serial of a disk that stays is one that is given for the first time, or has been respelled with consent.
  serial: () => true,
  weight: (from, to) => isEverydayReweighting(Number(from), Number(to)),
};

/** These leave every replica where it is. */
const PORTS = ['port', 'replicationPort'] as const;
const ADDRESS: readonly string[] = ['host', 'device', 'replicationHost', ...PORTS];

function isEverydayReweighting(from: number, to: number): boolean {
  return Math.max(from, to) <= MOST_WEIGHT_FACTOR * Math.min(from, to) * (1 + 1e-9);
}

export function findUnusualChanges(before: Builder, after: Builder, changes: Changes): Finding[] {
  if (!before.ring) return [];
  // Going back to what the nodes have only undoes an edit that was made by hand.
  const published = builderFromRing(before.ring);
  const listedAs = indexById(published.devices);
  const isNews = (change: FieldChange, { id }: Device): boolean =>
    !listedAs[id] || valueIn(listedAs[id], change) !== change.to;
  const fields = changes.fields
    .filter(({ field, isLabel, from, to }) => isLabel || !EVERYDAY_FIELDS[field as keyof BuilderDevice]?.(from, to))
    .map((change) => ({ ...change, devices: change.devices.filter((device) => isNews(change, device)) }))
    .filter(({ devices }) => devices.length > 0);
  const unpublished = differingSettings(published, after);
  const settings = changes.settings.filter((name) => entryOf(name).role !== 'pace' && unpublished.includes(name));
  const undrained = changes.restored.filter(({ id }) => listedAs[id] && isDraining(listedAs[id]));
  return [
    ...settings.flatMap((name) =>
      finding('unusual', 'SETTING_CHANGED', `A setting changes: ${describeSetting(name, before, after)}.`, {
        subject: JSON.stringify([name, before[name], after[name]]),
        ties: [settingTie(name)],
      }),
    ),
    ...[...groupBy(fields, ({ field }) => field).values()].flatMap((alike) => judgeField(alike, after, changes)),
    ...finding('unusual', 'DRAIN_UNDONE', undrained.length > 0 && say`This ends the drain of ${named(undrained)}.`, {
      devices: undrained,
    }),
    ...findOddNewDisks(before, changes),
  ];
}

function judgeField(alike: readonly FieldChange[], after: Builder, changes: Changes): Finding[] {
  const [{ field, isLabel }] = alike;
  const devices = alike.flatMap((change) => change.devices);
  const isAddress = !isLabel && ADDRESS.includes(field);
  const code = isAddress ? 'ADDRESS_CHANGED' : !isLabel && field === 'weight' ? 'WEIGHT_JUMPS' : 'DEVICE_CHANGED';
  const others = after.devices.filter(isLiving).length - changes.added.length - devices.length;
  const isOfAll = alike.length === 1 && others === 0;
  // A change of all disks with some value, such as a host's, is the same one after a disk has died or come.
  const arrivals = new Set(changes.added);
  const keptValues = new Set(
    after.devices.flatMap((device) => (isLiving(device) && !arrivals.has(device) ? [valueIn(device, alike[0])] : [])),
  );
  const targets = groupBy(alike, ({ from }) => from);
  const subject = alike.map(({ from, to, devices }) =>
    JSON.stringify([
      from,
      to,
      (!keptValues.has(from) && targets.get(from)?.length === 1) || devices.map(diskKey).sort(),
    ]),
  );
  const cause = say`${describeFieldChanges(alike)}${isOfAll ? '' : say` (${named(devices)})`}.`;
  const ties = PORTS.some((port) => port === field && !isLabel)
    ? alike.map(({ from, to }) => `port ${from} ${to}`)
    : [
        code,
        ...devices.map(diskKey),
        ...(isLabel && changes.settings.includes('levels') ? [settingTie('levels')] : []),
      ];
  return finding('unusual', code, cause, { devices, subject: `${field} ${subject.sort()}`, ties });
}

function findOddNewDisks(before: Builder, { added, swaps, fields }: Changes): Finding[] {
  const oddPorts = PORTS.map((port) => {
    const inUse = new Set<unknown>(before.devices.map((device) => device[port]));
    for (const { field, to } of fields) if (field === port || field === 'port') inUse.add(to);
    return (device: Device) => !inUse.has(device[port]);
  });
  const onOddPorts = added.filter((device) => oddPorts.some((isOdd) => isOdd(device)));
  const weightless = [...added, ...swaps.flatMap(({ old, fresh }) => (old.weight > 0 ? fresh : []))].filter(
    ({ weight }) => weight === 0,
  );
  return [
    ...finding(
      'unusual',
      'NEW_PORT',
      onOddPorts.length > 0 &&
        say`This adds ${named(onOddPorts)} with a port or replication port that no other disk has.`,
      { devices: onOddPorts },
    ),
    ...finding('unusual', 'NO_WEIGHT', weightless.length > 0 && say`This adds ${named(weightless)} with weight 0.`, {
      devices: weightless,
    }),
  ];
}

/** Disks of several generations stand side by side, but a slip of a digit or a unit is a factor of ten or more. */
const MOST_PLAUSIBLE_FACTOR = 3;
/** With one, two disks that have the same slip would make each other plausible. */
const PEERS_NEEDED = 2;

/** New weights that are far from those of the other disks. */
export function findImplausibleWeights(before: Builder, after: Builder): Finding[] {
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
  // Where all are new, each disk finds itself among its peers.
  const devices = fresh.filter(({ weight }) => countNear(peers, weight) < PEERS_NEEDED);
  if (devices.length === 0) return [];
  const cause = say`The weight of ${named(devices, 3, ({ weight }) => ` (${roughly(weight)})`)} is far from those of the other disks, which are typically ${roughly(peers[peers.length >> 1])}.`;
  return finding(before.ring ? 'doubtful' : 'note', 'WEIGHT_IMPLAUSIBLE', cause, {
    wayOut: 'Check its digits and its unit.',
    devices,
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
