import fc from 'fast-check';
import { addDevices, configure, createBuilder, removeDevices, setInfo, setWeight } from 'ring-builder';
import { labelOf, rulesFor } from './oracle.js';
import { range } from './rings.js';

// Ragged clusters with added levels, rules, pinned indexes and erasure codes.

const weight = fc.oneof(fc.constant(100), fc.constantFrom(1, 50, 1000), fc.integer({ min: 1, max: 400 }));
const place = fc.record({
  region: fc.constantFrom(0, 0, 1),
  room: fc.nat(1),
  zone: fc.nat(2),
  rack: fc.nat(1),
  host: fc.nat(1),
});
const hostOfDisks = fc.record({ place, weights: fc.array(weight, { minLength: 1, maxLength: 3 }) });
const pick = fc.nat(1000);

/** A rule is drawn without knowing the cluster, and takes its level and labels from it later. */
const draftRule = fc.record({
  level: pick,
  device: pick,
  kind: fc.constantFrom('max', 'max', 'min', 'one max', 'one min', 'pin', 'pin', 'pin'),
  count: fc.integer({ min: 0, max: 3 }),
  firstIndex: fc.nat(3),
});

export const ruledCluster = (mostHosts = 10) =>
  fc.record({
    partPower: fc.integer({ min: 0, max: 5 }),
    levels: fc.constantFrom(
      'region zone host',
      'region zone rack host',
      'region room zone rack host',
      'room region zone host rack',
    ),
    data: fc.constantFrom(
      { replicas: 3 },
      { replicas: 3 },
      { replicas: 2 },
      { replicas: 4 },
      { replicas: 3.25 },
      { erasureCode: '2+1' },
      { erasureCode: '3+2' },
      { erasureCode: '2+1', duplication: 2 },
    ),
    overload: fc.constantFrom('auto', 'auto', 0, 0.2),
    hosts: fc.array(hostOfDisks, { minLength: 3, maxLength: mostHosts, size: 'max' }),
    drafts: fc.array(draftRule, { maxLength: 3 }),
  });

export const ruledChange = fc.array(
  fc.oneof(
    fc.record({ kind: fc.constant('add'), host: hostOfDisks }),
    fc.record({ kind: fc.constant('reweight'), pick, weight }),
    fc.record({ kind: fc.constantFrom('drain', 'drain host', 'remove', 'drop rule'), pick }),
    fc.record({ kind: fc.constant('relocate'), pick, place }),
    fc.record({ kind: fc.constant('rule'), draft: draftRule }),
  ),
  { minLength: 1, maxLength: 3 },
);

export const cellCountOf = ({ replicas, partPower }) => Math.floor(replicas * 2 ** partPower);

/** The oracle's view of a builder, or null if it finds that the rules clash. */
export function oracleFor(builder, tolerance) {
  const devices = builder.devices.filter(({ state }) => state !== 'removed');
  return rulesFor({
    ...builder,
    devices,
    partitionCount: 2 ** builder.partPower,
    cellCount: cellCountOf(builder),
    tolerance,
  });
}

const fieldsAt = ({ region, zone, room, rack }) => ({ region, zone, labels: { room, rack } });

function withHost(builder, { place, weights }) {
  // A host that was relocated took its name along, and one host must not stand in two places.
  const isElsewhere = (device) =>
    builder.levels.some((level) => level !== 'host' && labelOf(device, level) !== String(place[level]));
  const taken = new Set(builder.devices.filter(isElsewhere).map((device) => device.host));
  let host = `h${Object.values(place).join('-')}`;
  while (taken.has(host)) host += 'x';
  return addDevices(
    builder,
    weights.map((weight, disk) => ({ ...fieldsAt(place), host, device: `d${builder.nextDeviceId + disk}`, weight })),
  );
}

function withRule(builder, { kind, count, firstIndex, ...picks }) {
  const { levels, devices, replicas, rules } = builder;
  // Upper levels are drawn more often, as their rules are the ones that bind.
  const depth = Math.min(picks.level % levels.length, (picks.level >> 3) % levels.length);
  const device = devices[picks.device % devices.length];
  const where = Object.fromEntries(levels.slice(0, depth + 1).map((level) => [level, labelOf(device, level)]));
  const pinned = Math.min(Math.max(1, count), Math.floor(replicas));
  const bounds = {
    max: { max: Math.max(1, count) },
    min: { min: 1 },
    'one max': { where, max: count },
    'one min': { where, min: count },
    pin: { where, indexes: range(pinned).map((step) => (firstIndex + step) % Math.floor(replicas)) },
  }[kind];
  return configure(builder, { rules: [...rules, { level: levels[depth], ...bounds }] });
}

export function builderOf({ hosts, drafts, levels, data, ...options }, minPartHours = 0) {
  const blank = createBuilder({ ...options, ...data, levels: levels.split(' '), minPartHours });
  return drafts.reduce(withRule, hosts.reduce(withHost, blank));
}

export function applyRuledChange(start, edits) {
  return edits.reduce((builder, edit) => {
    const { id, host } = builder.devices[(edit.pick ?? 0) % builder.devices.length];
    return {
      add: () => withHost(builder, edit.host),
      reweight: () => setWeight(builder, { id }, edit.weight),
      drain: () => setWeight(builder, { id }, 0),
      'drain host': () => setWeight(builder, { host }, 0),
      remove: () => removeDevices(builder, { id }),
      relocate: () => setInfo(builder, { host }, fieldsAt(edit.place)),
      rule: () => withRule(builder, edit.draft),
      'drop rule': () => configure(builder, { rules: builder.rules.slice(1) }),
    }[edit.kind]();
  }, start);
}
