import type { Device, Table } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import { replicaRows } from '../analysis/state/dump.js';
import type { Settings } from '../builder/settings.js';
import { BASE_LEVELS } from '../model/levels.js';
import type { Rule } from '../model/rules.js';
import { badInput } from '../notices/errors.js';
import type { SwiftContents } from './contents.js';

/** The added level for components that span several regions. */
const COMPONENT = 'component';

/** What keeps each component's replicas where they are. */
export interface Components extends Pick<Settings, 'levels' | 'rules'> {
  devices: Device[];
}

interface ReplicaRun {
  regions: Set<string>;
  indexes: number[];
}

/**
 * swift-ring-composer stacks the tables of rings that share no region, so that the replica indexes fall into runs.
 * Swift's own builder leaves such runs too, when a new region takes all of the added replicas. Only the composer
 * writes no version, so for a ring that has one the pins are just suggested. `isComposite` overrides that guess.
 */
export function findComponents(
  contents: SwiftContents,
  isComposite?: boolean,
): { pins?: Components; suggested?: Components } {
  const { devices, version, builder } = contents;
  if (isComposite === false || (builder && !isComposite)) return {};
  const runs = runsIn(contents);
  if (runs.length < 2) {
    if (!isComposite) return {};
    throw badInput('This cannot be a composite ring: its replicas do not fall into runs that share no region.');
  }
  if (isComposite || version === 0) return { pins: pinsFor(runs, devices) };
  // Runs of one index come about by chance.
  return runs.every(({ indexes }) => indexes.length > 1) ? { suggested: pinsFor(runs, devices) } : {};
}

function runsIn({ table, devices }: SwiftContents): ReplicaRun[] {
  if (!table || table.fullPartitions < table.partitionCount) return [];
  return devices.every(({ region }) => region === devices[0].region) ? [] : findRuns(regionsByIndex(devices, table));
}

function pinsFor(runs: readonly ReplicaRun[], devices: Device[]): Components {
  const pin = (level: string, label: string, indexes: number[]): Rule => ({
    level,
    where: { [level]: label },
    min: indexes.length,
    max: indexes.length,
    indexes,
  });
  if (runs.every(({ regions }) => regions.size === 1)) {
    return {
      devices,
      levels: BASE_LEVELS,
      rules: runs.map(({ regions: [region], indexes }) => pin('region', region, indexes)),
    };
  }
  // A component's devices have neighbouring ids, which places a region that holds nothing.
  let component = 0;
  const labelled = devices.map((device) => {
    component = runs.findIndex(({ regions }) => regions.has(device.region)) + 1 || Math.max(1, component);
    return { ...device, labels: { [COMPONENT]: String(component) } };
  });
  return {
    devices: labelled,
    levels: [COMPONENT, ...BASE_LEVELS],
    rules: runs.map(({ indexes }, run) => pin(COMPONENT, String(run + 1), indexes)),
  };
}

function regionsByIndex(devices: readonly Device[], table: Table): Set<string>[] {
  return replicaRows(table).map((row) => {
    const isUsed = new Uint8Array(NO_DEVICE);
    for (let partition = 0; partition < row.length; partition++) isUsed[row[partition]] = 1;
    return new Set(devices.filter(({ id }) => isUsed[id]).map(({ region }) => region));
  });
}

/** A run ends where none of its regions comes again. */
function findRuns(regionsAt: Set<string>[]): ReplicaRun[] {
  const runs: ReplicaRun[] = [];
  let end = -1;
  for (const [index, regions] of regionsAt.entries()) {
    if (index > end) runs.push({ regions: new Set(), indexes: [] });
    const run = runs[runs.length - 1];
    run.indexes.push(index);
    for (const region of regions) {
      run.regions.add(region);
      end = Math.max(
        end,
        regionsAt.findLastIndex((later) => later.has(region)),
      );
    }
  }
  return runs;
}
