import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { builderFromRing } from '../builder/from-ring.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDraining, isLiving } from '../builder/health.js';
import { differingSettings, entryOf } from '../builder/settings.js';
import { groupBy } from '../collections.js';
import { diskKey, named } from '../model/device.js';
import { isPlainNode } from '../model/plain-node.js';
import { say } from '../text/wording.js';
import { listed } from '../text/words.js';
import type { Changes, FieldChange } from './changes.js';
import { describeFieldChanges, describeSetting, valueIn } from './changes.js';
import type { Finding } from './finding.js';
import { finding, settingTie, waivedIf } from './finding.js';
import { type RenameTest, renumbersForSwift } from './renames.js';

// The everyday changes, which strict `sync` lets through. Any other is unusual, so a field that is added later is held
// until it is listed here.

const MOST_WEIGHT_FACTOR = 2;

const EVERYDAY_FIELDS: { [Field in keyof BuilderDevice]?: (from: unknown, to: unknown) => boolean } = {
  meta: () => true,
  downSince: () => true,
  correction: () => true,
  // A swap is no change of this field, so the serial is either the disk's first or a new spelling that has had consent.
  serial: () => true,
  weight: (from, to) => isEverydayReweighting(Number(from), Number(to)),
};

/** A change of these fields sends clients elsewhere, and moves no replica. */
const PORTS = ['port', 'replicationPort'] as const;
const ADDRESS: readonly string[] = ['host', 'device', 'replicationHost', ...PORTS];

export function isEverydayReweighting(from: number, to: number): boolean {
  return Math.max(from, to) <= MOST_WEIGHT_FACTOR * Math.min(from, to) * (1 + 1e-9);
}

/** Tests for the edits that look unusual, but move nothing or only go back. They take a device as it becomes. */
export interface Harmless {
  isRecentWeight(device: Device): boolean;
  isRenamed: RenameTest;
}

export function findUnusualChanges(before: Builder, after: Builder, changes: Changes, harmless: Harmless): Finding[] {
  if (!before.ring) return [];
  // A value that the published ring has is no change for the nodes. It only undoes an edit that was made by command.
  const published = builderFromRing(before.ring);
  const listedAs = indexById(published.devices);
  const isNews = (change: FieldChange, { id }: Device): boolean =>
    !listedAs[id] || valueIn(listedAs[id], change) !== change.to;
  const fields = changes.fields
    .filter(({ field, isLabel, from, to }) => isLabel || !EVERYDAY_FIELDS[field as keyof BuilderDevice]?.(from, to))
    .map((change) => ({ ...change, devices: change.devices.filter((device) => isNews(change, device)) }))
    .filter(({ devices }) => devices.length > 0);
  const unpublished = differingSettings(published, after);
  const settings = changes.settings.filter(
    (name) => !['pace', 'order'].includes(entryOf(name).role) && unpublished.includes(name),
  );
  const undrained = changes.restored.filter(({ id }) => listedAs[id] && isDraining(listedAs[id]));
  return [
    ...settings.flatMap((name) =>
      finding('SETTING_CHANGED', `A setting changes: ${describeSetting(name, before, after)}.`, {
        subject: JSON.stringify([name, before[name], after[name]]),
        ties: [settingTie(name)],
      }),
    ),
    ...[...groupBy(fields, ({ field }) => field).values()].flatMap((alike) =>
      judgeField(alike, after, changes, harmless),
    ),
    ...finding('DRAIN_UNDONE', undrained.length > 0 && say`This ends the drain of ${named(undrained)}.`, {
      devices: undrained,
      waiver: 'skip',
    }),
    ...findOddNewDisks(before, changes),
    ...findJumpsOnReturn(before, changes, harmless),
  ];
}

/** A draining disk has no weight, so the one that it returns with is compared with the one that it had before. */
function findJumpsOnReturn({ formerDevices = [] }: Builder, { restored }: Changes, harmless: Harmless): Finding[] {
  const last = indexById(formerDevices.filter(({ weight }) => weight > 0));
  const devices = restored.filter(
    (device) =>
      last[device.id] &&
      !isEverydayReweighting(last[device.id].weight, device.weight) &&
      !harmless.isRecentWeight(device),
  );
  const weights = [...new Set(devices.map(({ id, weight }) => `${last[id].weight} → ${weight}`))];
  const cause = say`This ends the drain of ${named(devices)} with another weight: ${listed(weights, 3)}.`;
  return finding('WEIGHT_JUMPS', devices.length > 0 && cause, {
    devices,
    subject: String(devices.map(({ weight }) => weight)),
  });
}

function judgeField(alike: readonly FieldChange[], after: Builder, changes: Changes, harmless: Harmless): Finding[] {
  const [{ field, isLabel }] = alike;
  const devices = alike.flatMap((change) => change.devices);
  const isAddress = !isLabel && ADDRESS.includes(field);
  const code = isAddress ? 'ADDRESS_CHANGED' : !isLabel && field === 'weight' ? 'WEIGHT_JUMPS' : 'DEVICE_CHANGED';
  const others = after.devices.filter(isLiving).length - changes.added.length - devices.length;
  const isOfAll = alike.length === 1 && others === 0;
  // If all disks with one value change it, as a host's do, the subject omits them, so a death meanwhile keeps the id.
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
  const isHarmless = (device: Device): boolean =>
    code === 'WEIGHT_JUMPS'
      ? harmless.isRecentWeight(device)
      : code === 'DEVICE_CHANGED' && harmless.isRenamed(device, field);
  const isRenumbered = alike.some(({ from, to }) => renumbersForSwift(after, field, String(from), String(to)));
  return finding(code, cause, {
    wayOut: isRenumbered
      ? `Swift sees another ${field} number, so check the proxies' read_affinity and write_affinity.`
      : undefined,
    devices,
    subject: `${field} ${subject.sort()}`,
    ties,
    ...waivedIf(devices.every(isHarmless)),
  });
}

/** Where plain nodes do not all share one port, a new port is no sign of a mistake. */
function areNodesWithOwnPorts(devices: readonly Device[]): boolean {
  return devices.every(isPlainNode) && (devices.length === 1 || devices.some(({ port }) => port !== devices[0].port));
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
      'NEW_PORT',
      onOddPorts.length > 0 &&
        say`This adds ${named(onOddPorts)} with a port or replication port that no other disk has.`,
      { devices: onOddPorts, ...waivedIf(areNodesWithOwnPorts(before.devices)) },
    ),
    ...finding('NO_WEIGHT', weightless.length > 0 && say`This adds ${named(weightless)} with weight 0.`, {
      devices: weightless,
    }),
  ];
}
