import { indexById, MAX_REPLICAS, parseRing } from 'ring-reader/internal';
import { type Builder, configure, createBuilder, requireRing } from '../builder/builder.js';
import { encodeRing } from '../io/ring-file.js';
import type { DeviceSpec } from '../model/device.js';
import { checkWhole } from '../model/numbers.js';
import { BuilderError } from '../notices/errors.js';
import { applyInventory } from '../operations/apply.js';
import { rebalance } from '../operations/rebalance.js';
import { asKey, type Locator, MemberList, type Scheme, type WeightedMember } from './scheme.js';

export interface FixedPartitionOptions {
  /** The default is 16. */
  partPower?: number;
  /** How many members of `getN` are balanced and kept in separate zones. Further ones are handoffs. The default is 1. */
  replicas?: number;
}

/** ring-builder's own scheme: each change is rebalanced until it settles, and the reader looks keys up. */
export function fixedPartition({ partPower = 16, replicas = 1 }: FixedPartitionOptions = {}): Scheme {
  let builder = createBuilder({
    // Programs rebuild this table from their members, so it must come out the same in every release.
    spread: 'swift',
    partPower,
    replicas: checkWhole(replicas, 'replica count', 1, MAX_REPLICAS),
    minPartHours: 0,
  });
  // A member's labels may be any text, which a device's may not, so each gets a plain one that stays.
  const labels = new Map<string, string>();
  const labelFor = (...path: (string | undefined)[]): string => {
    const key = JSON.stringify(path);
    const label = labels.get(key) ?? `n${labels.size}`;
    labels.set(key, label);
    return label;
  };
  const deviceFor = ({ name, weight, region, zone, host }: WeightedMember): DeviceSpec => ({
    region: labelFor(region),
    zone: labelFor(zone),
    host: labelFor(host ?? name),
    device: labelFor(name),
    weight,
  });
  return new MemberList({
    name: 'fixed-partition',
    hasWeights: true,
    build(members) {
      const devices = members.map(deviceFor);
      const wanted = applyInventory(builder, devices, { allowLargeDrain: true });
      builder = settle(configure(wanted, { replicas: Math.min(replicas, members.length) }));
      return locatorFor(builder, new Map(devices.map(({ device }, place) => [device, place])));
    },
  });
}

function settle(builder: Builder): Builder {
  const { builder: next, report } = rebalance(builder);
  return report.remainingMoves > 0 ? settle(next) : next;
}

function locatorFor(builder: Builder, placeOf: Map<string, number>): Locator {
  const published = requireRing(builder);
  const ring = parseRing(encodeRing(published));
  const places = indexById(ring.devices.map(({ id, device }) => ({ id, place: placeOf.get(device) ?? 0 })));
  const ids = new Uint16Array(ring.maxReplicas);
  return {
    bytes: published.table.cells.byteLength,
    first(key) {
      ring.lookupInto(asKey(key), ids);
      return places[ids[0]].place;
    },
    several(key, count) {
      const partition = ring.partitionOf(asKey(key));
      const devices = ring.devicesOf(partition).slice(0, count);
      for (const device of devices.length < count ? ring.handoffs(partition) : []) {
        if (devices.push(device) === count) break;
      }
      if (devices.length < count) {
        throw new BuilderError(
          'TOO_FEW_DEVICES',
          `Only ${devices.length} members hold a partition. Use a larger part power.`,
        );
      }
      return devices.map(({ id }) => places[id].place);
    },
  };
}
