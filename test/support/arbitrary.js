import fc from 'fast-check';
import {
  addDevices,
  applyInventory,
  configure,
  createBuilder,
  inventoryOf,
  rebalance,
  removeDevices,
  setInfo,
  setWeight,
} from 'ring-builder';
import { range, START } from './rings.js';

/** Checks a property with a fixed seed. FUZZ=50 makes fifty times the runs, and SEED chooses other inputs. */
export function check(runs, ...arbitrariesAndPredicate) {
  fc.assert(fc.property(...arbitrariesAndPredicate), {
    numRuns: runs * Number(process.env.FUZZ ?? 1),
    seed: Number(process.env.SEED ?? 1),
  });
}

const weight = fc.oneof(fc.constant(100), fc.constantFrom(1, 50, 200, 1000), fc.integer({ min: 1, max: 400 }));
const place = fc.record({ region: fc.constantFrom(0, 0, 0, 1, 2), zone: fc.nat(3), host: fc.nat(2) });
const replicas = fc.constantFrom(3, 3, 3, 2, 1, 4, 6, 1.5, 2.75, 3.25);
const overload = fc.constantFrom('auto', 'auto', 0, 0.1, 0.5);
const hostOfDisks = fc.record({ place, weights: fc.array(weight, { minLength: 1, maxLength: 4 }) });

/** Ragged clusters: uneven regions, zones, hosts and weights. */
export const cluster = fc.record({
  partPower: fc.integer({ min: 0, max: 6 }),
  replicas,
  overload,
  spread: fc.constantFrom('safest', 'swift'),
  regions: fc.boolean(),
  hosts: fc.array(hostOfDisks, { minLength: 1, maxLength: 8, size: 'max' }),
});

const pick = fc.nat(1000);
const edit = fc.oneof(
  fc.record({ kind: fc.constant('add'), host: hostOfDisks }),
  fc.record({ kind: fc.constant('reweight'), pick, weight: fc.oneof(weight, fc.constant(0)) }),
  fc.record({ kind: fc.constantFrom('remove', 'retire host'), pick }),
  fc.record({ kind: fc.constant('rezone'), pick, place }),
  fc.record({ kind: fc.constant('configure'), settings: fc.oneof(fc.record({ replicas }), fc.record({ overload })) }),
);

/** Each change is a few edits that one rebalance finds together. */
export const change = fc.array(edit, { minLength: 1, maxLength: 3 });

function withHost(builder, { place: { region, zone, host }, weights }, regions = true) {
  const specs = weights.map((weight, disk) => ({
    region: regions ? region : 0,
    zone,
    host: `h${region}-${zone}-${host}`,
    device: `d${builder.nextDeviceId + disk}`,
    weight,
  }));
  return addDevices(builder, specs);
}

function withEnoughDevices(builder) {
  const usable = builder.devices.filter(({ weight, state }) => weight > 0 && state === 'active').length;
  const missing = range(Math.max(0, Math.ceil(builder.replicas) - usable));
  return withHost(builder, { place: { region: 0, zone: 0, host: 0 }, weights: missing.map(() => 100) });
}

export function firstBuildOf({ hosts, regions, ...options }, minPartHours = 0) {
  const builder = hosts.reduce(
    (grown, host) => withHost(grown, host, regions),
    createBuilder({ ...options, minPartHours }),
  );
  return rebalance(withEnoughDevices(builder), { now: START }).builder;
}

export function applyChange(start, edits) {
  const apply = (builder, edit) => {
    const { id, host } = builder.devices[(edit.pick ?? 0) % builder.devices.length];
    const others = inventoryOf(builder).filter((device) => device.host !== host);
    return {
      add: () => withHost(builder, edit.host),
      reweight: () => setWeight(builder, { id }, edit.weight),
      remove: () => removeDevices(builder, { id }),
      'retire host': () => (others.length > 0 ? applyInventory(builder, others, { allowLargeDrain: true }) : builder),
      rezone: () => setInfo(builder, { host }, { zone: edit.place.zone }),
      configure: () => configure(builder, edit.settings),
    }[edit.kind]();
  };
  return withEnoughDevices(edits.reduce(apply, start));
}
