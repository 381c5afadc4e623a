import { MAX_PART_POWER, MAX_REPLICAS } from 'ring-reader/internal';
import { indexDomains } from '../analysis/domain-index.js';
import { clamp, sum } from '../collections.js';
import { addressOf, completeDevice, type DeviceSpec } from '../model/device.js';
import { checkWhole } from '../model/numbers.js';
import { BuilderError } from '../notices/errors.js';
import type { Progress } from '../placement/in-batches.js';
import { SCHEME_NAMES, type SchemeOptions } from './catalogue.js';
import { primeFrom } from './maglev.js';
import { fullestNode, measure, type SchemeResult, type Trial } from './measure.js';
import { generateKeys, weightedDraw } from './sample-keys.js';
import { Workload } from './workload.js';

export interface CompareOptions extends Pick<SchemeOptions, 'replicas' | 'partPower' | 'points'> {
  /** Each device with weight is a node. The default is an example of 48 equal ones in 4 zones. */
  devices?: readonly DeviceSpec[];
  /** A key that repeats counts each time towards load, and once towards moves. The default is `generateKeys()`. */
  keys?: readonly string[];
  onProgress?: Progress;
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

const EXAMPLE = Array.from(
  { length: 48 },
  (_, disk): DeviceSpec => ({
    zone: 1 + Math.floor(disk / 12),
    host: `node${1 + Math.floor(disk / 3)}`,
    device: `d${1 + (disk % 3)}`,
    weight: 1,
  }),
);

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
