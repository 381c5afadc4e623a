import { countReplicas, type Device, NO_DEVICE, replicasOf, type Table } from 'ring-reader/internal';
import { largest, sum } from '../../collections.js';
import { domainName } from '../../model/domain-names.js';
import { BASE_LEVELS, withDeviceLevel } from '../../model/levels.js';
import { inBatches } from '../../placement/in-batches.js';
import { type Domain, domainTree } from '../../placement/rules/domain-tree.js';
import { replicaCountOf } from '../../placement/tables.js';

/** The two figures that Swift prints, by its definitions, in percent. */
export interface SwiftFigures {
  /** The worst device's deviation from its weight. Overload is ignored, so a settled ring can score badly. */
  balance: number;
  /** Replicas beyond an even split among domains, whatever their weights. */
  dispersion: number;
}

/** One of Swift's tiers. */
export interface Tier {
  name: string;
  level: string;
  replicas: number;
  /** The most replicas of a partition that an even split gives it. */
  limit: number;
  /** Its replicas beyond that limit. */
  excess: number;
}

/** Swift knows no added levels. */
const TIER_LEVELS = withDeviceLevel(BASE_LEVELS);

/** What Swift prints for a device that has replicas and no weight. */
const UNWEIGHTED_BALANCE = 999.99;

export function swiftFigures(devices: readonly Device[], table: Table): SwiftFigures {
  const held = countReplicas(table);
  const cellsPerWeight = table.cellCount / sum(devices, ({ weight }) => weight);
  const balance = largest(devices, ({ id, weight }) =>
    weight > 0 ? 100 * Math.abs(held[id] / (weight * cellsPerWeight) - 1) : Math.sign(held[id]) * UNWEIGHTED_BALANCE,
  );
  return { balance, dispersion: swiftDispersion(devices, table).dispersion };
}

export function swiftDispersion(devices: readonly Device[], table: Table): { dispersion: number; tiers: Tier[] } {
  const tiers: Tier[] = [];
  const tierOf = TIER_LEVELS.map(() => new Int32Array(NO_DEVICE));
  const descend = (parent: Domain, parentsLimit: number, depth: number): void => {
    const evenSplit = Math.ceil(parentsLimit / parent.children.filter(({ weight }) => weight > 0).length);
    for (const domain of parent.children) {
      const level = TIER_LEVELS[depth];
      const limit = domain.weight === 0 ? 0 : level === 'device' ? 1 : evenSplit;
      for (const { id } of domain.devices) tierOf[depth][id] = tiers.length;
      tiers.push({
        name: domainName(domain.devices[0], level).replace(/^d\d+/, ''),
        level,
        replicas: 0,
        limit,
        excess: 0,
      });
      descend(domain, limit, depth + 1);
    }
  };
  descend(domainTree(devices), replicaCountOf(table), 0);

  const room = Int32Array.from(tiers, ({ limit }) => limit);
  const excess = new Int32Array(tiers.length);
  // Where every tier has room for a whole row, as in a lone region, there is nothing to count.
  const tightLevels = tierOf.filter((tier) => devices.some(({ id }) => room[tier[id]] < table.width));
  let total = 0;
  inBatches(table.partitionCount, (firstPartition, endPartition) => {
    const { cells, width } = table;
    for (let partition = firstPartition; partition < endPartition; partition++) {
      const first = partition * width;
      const end = first + replicasOf(table, partition);
      let worst = 0;
      for (let depth = 0; depth < tightLevels.length; depth++) {
        const tier = tightLevels[depth];
        let over = 0;
        for (let cell = first; cell < end; cell++) {
          if (--room[tier[cells[cell]]] >= 0) continue;
          excess[tier[cells[cell]]]++;
          over++;
        }
        for (let cell = first; cell < end; cell++) room[tier[cells[cell]]]++;
        worst = Math.max(worst, over);
      }
      total += worst;
    }
  });
  const held = countReplicas(table);
  for (const { id } of devices) for (const tier of tierOf) tiers[tier[id]].replicas += held[id];
  return {
    dispersion: (100 * total) / table.cellCount,
    tiers: tiers.map((tier, index) => ({ ...tier, excess: excess[index] })),
  };
}
