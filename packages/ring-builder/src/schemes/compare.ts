import { MAX_PART_POWER, MAX_REPLICAS } from 'ring-reader/internal';
import { addressOf, completeDevice, type DeviceSpec } from '../cluster/device.js';
import { checkWhole } from '../cluster/numbers.js';
import { BuilderError } from '../errors.js';
import type { Progress } from '../placement/batches.js';
import { clamp, sum } from '../placement/fill.js';
import { indexDomains } from '../reports/domain-index.js';
import { amount } from '../words.js';
import { createScheme, SCHEME_NAMES, type SchemeName, type SchemeOptions } from './catalogue.js';
import { generateKeys, weightedDraw } from './keys.js';
import { primeFrom } from './maglev.js';
import type { Scheme, WeightedMember } from './scheme.js';
import { type Assignment, Workload } from './workload.js';

export interface CompareOptions extends Pick<SchemeOptions, 'replicas' | 'partPower' | 'points'> {
  /** Each device with weight is a node. The default is an example of 48 equal ones in 4 zones. */
  devices?: readonly DeviceSpec[];
  /** A key that repeats counts each time towards load, and once towards moves. The default is `generateKeys()`. */
  keys?: readonly string[];
  onProgress?: Progress;
}

export interface Movement {
  /** Copies of keys that changed node. */
  moved: number;
  /** Those that had to: the ones that the node got, or had. */
  least: number;
  /** Null if the node has no keys. */
  ratio: number | null;
}

/** A figure is null where the scheme cannot do the thing, and `notes` says why. */
export interface SchemeResult {
  name: SchemeName;
  /** The fullest node's load over its weighted part. */
  fullestNode: number | null;
  add: Movement | null;
  remove: Movement | null;
  /** The part of the keys with two replicas in one zone. */
  sharedZone: number | null;
  lookupsPerSecond: number | null;
  buildMs: number | null;
  tableBytes: number | null;
  notes: string[];
}

export interface CompareReport {
  nodeCount: number;
  zoneCount: number;
  replicas: number;
  keyCount: number;
  distinctKeyCount: number;
  /** `fullestNode` when each copy of each key goes to a node drawn at random by weight. */
  samplingNoise: number;
  schemes: SchemeResult[];
}

interface Trial {
  members: WeightedMember[];
  /** Its number is the one after the members'. */
  newcomer: WeightedMember;
  leaver: number;
  zoneOf: Int32Array;
  workload: Workload;
  options: Required<Pick<SchemeOptions, 'replicas' | 'partPower' | 'points' | 'tableSize'>>;
}

const EXAMPLE = Array.from(
  { length: 48 },
  (_, disk): DeviceSpec => ({
    zone: 1 + Math.floor(disk / 12),
    host: `node${1 + Math.floor(disk / 3)}`,
    device: `d${1 + (disk % 3)}`,
    weight: 1,
  }),
);
const TIMING_MS = 100;

/** Runs every scheme on one cluster and one list of keys, and measures it. */
export function compareSchemes({
  devices = EXAMPLE,
  keys = generateKeys(),
  onProgress,
  ...given
}: CompareOptions = {}): CompareReport {
  const trial = prepare(devices, keys, given);
  const { members, workload } = trial;
  const draw = weightedDraw(
    members.map(({ weight }) => weight),
    'noise',
  );
  const atRandom = workload.assign(() => Array.from({ length: workload.replicas }, () => members[draw()].name), false);
  return {
    nodeCount: members.length,
    zoneCount: new Set(trial.zoneOf).size,
    replicas: workload.replicas,
    keyCount: keys.length,
    distinctKeyCount: workload.distinctKeys.length,
    samplingNoise: fullestNode(members, atRandom),
    schemes: SCHEME_NAMES.map((name, index) => {
      onProgress?.(`Measuring ${name}`, index / SCHEME_NAMES.length);
      return measure(name, trial);
    }),
  };
}

function prepare(
  specs: readonly DeviceSpec[],
  keys: readonly string[],
  { replicas = 3, points = 160, partPower }: CompareOptions,
): Trial {
  const devices = specs.map((spec, id) => ({ id, ...completeDevice(spec) })).filter(({ weight }) => weight > 0);
  if (devices.length <= checkWhole(replicas, 'replica count', 1, MAX_REPLICAS)) {
    throw new BuilderError(
      'TOO_FEW_DEVICES',
      `Comparing with ${replicas} replicas takes ${replicas + 1} devices with weight, as one is removed. Lower --replicas.`,
    );
  }
  const average = sum(devices, ({ weight }) => weight) / devices.length;
  const members = devices.map((device) => ({
    name: addressOf(device),
    weight: Math.max(1e-9, device.weight / average),
    region: device.region,
    zone: device.zone,
    host: device.host,
  }));
  // A node of middling weight, and never the last, which would flatter schemes that number their nodes.
  const leaver = [...members.keys()].slice(0, -1).sort((left, right) => members[left].weight - members[right].weight)[
    (members.length - 1) >> 1
  ];
  const newcomer = { ...members[leaver], name: `${members[leaver].name}/new` };
  return {
    members,
    newcomer,
    leaver,
    zoneOf: indexDomains(devices, 'zone').domainOf,
    workload: new Workload(
      keys,
      [...members, newcomer].map(({ name }) => name),
      replicas,
    ),
    options: {
      replicas,
      points: checkWhole(points, 'number of points', 1),
      partPower: checkWhole(
        partPower ?? clamp(Math.ceil(Math.log2(256 * members.length)), 10, 22),
        'part power',
        0,
        MAX_PART_POWER,
      ),
      tableSize: primeFrom(Math.max(65537, 100 * members.length)),
    },
  };
}

function measure(name: SchemeName, trial: Trial): SchemeResult {
  const { members, newcomer, leaver, workload } = trial;
  const notes = settingsNote(name, trial);
  const unlessUnable = <Figure>(find: () => Figure): Figure | null => {
    try {
      return find();
    } catch (error) {
      if (!(error instanceof BuilderError)) throw error;
      notes.push(error.message);
      return null;
    }
  };
  const built = unlessUnable(() => build(name, trial));
  if (!built)
    return {
      name,
      fullestNode: null,
      add: null,
      remove: null,
      sharedZone: null,
      lookupsPerSecond: null,
      buildMs: null,
      tableBytes: null,
      notes,
    };
  const { scheme, buildMs } = built;
  if (!scheme.hasWeights && members.some(({ weight }) => weight !== members[0].weight))
    notes.push('It has no weights, so it treats all nodes alike.');
  const base = workload.assignBy(scheme);

  const movement = (node: number, change: (changed: Scheme) => void): Movement => {
    const changed = build(name, trial).scheme;
    change(changed);
    const after = workload.assignBy(changed);
    const moved = workload.countMoves(base, after);
    const least = sum([base, after], ({ owners }) => owners.filter((owner) => owner === node).length);
    return { moved, least, ratio: least > 0 ? moved / least : null };
  };
  return {
    name,
    fullestNode: fullestNode(members, base),
    add: unlessUnable(() =>
      movement(members.length, (changed) => changed.add(changed.hasWeights ? newcomer : newcomer.name)),
    ),
    remove: unlessUnable(() => movement(leaver, (changed) => changed.remove(members[leaver].name))),
    sharedZone: workload.sharedZoneFraction(base, trial.zoneOf),
    lookupsPerSecond: timeLookups(scheme, workload.distinctKeys),
    buildMs,
    tableBytes: scheme.tableBytes(),
    notes,
  };
}

function settingsNote(name: SchemeName, { options }: Trial): string[] {
  const points = `${amount(options.points)} points for a node of average weight`;
  const notes: Partial<Record<SchemeName, string>> = {
    'virtual-node': `${points}.`,
    maglev: `${amount(options.tableSize)} slots.`,
    'bounded-loads': `${points}. It routes requests by load, so a key has no fixed home.`,
    'fixed-partition': `Part power ${options.partPower}. It gives up balance where keeping replicas apart takes that.`,
  };
  return notes[name] ? [notes[name]] : [];
}

function build(name: SchemeName, { members, options }: Trial): { scheme: Scheme; buildMs: number } {
  const started = performance.now();
  const scheme = createScheme(name, options);
  scheme.set(scheme.hasWeights ? members : members.map((member) => member.name));
  scheme.get('');
  return { scheme, buildMs: performance.now() - started };
}

function fullestNode(members: readonly WeightedMember[], { loads }: Assignment): number {
  const loadPerWeight = sum(loads, Number) / sum(members, ({ weight }) => weight);
  return members.reduce((most, { weight }, node) => Math.max(most, loads[node] / (weight * loadPerWeight)), 0);
}

/** The first of two runs only warms the code up. */
function timeLookups(scheme: Scheme, keys: readonly string[]): number {
  const [, rate] = [TIMING_MS / 2, TIMING_MS].map((lengthMs) => {
    const started = performance.now();
    let lookups = 0;
    while (performance.now() - started < lengthMs)
      for (const end = lookups + 1000; lookups < end; lookups++) scheme.get(keys[lookups % keys.length]);
    return (1000 * lookups) / (performance.now() - started);
  });
  return rate;
}
