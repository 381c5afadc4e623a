import type { Device, Table } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import type { Settings } from '../builder/settings.js';
import { BASE_LEVELS } from '../cluster/levels.js';
import type { Rule } from '../cluster/rules.js';
import { replicaRows } from '../reports/state/dump.js';
import type { SwiftContents } from './contents.js';

/** The added level for components that span several regions. */
const COMPONENT = 'component';

/**
 * swift-ring-composer stacks the tables of rings that share no region, and leaves no mark but a missing version.
 * So a ring is composite if its replica indexes fall into runs that share no region. Swift's own builder can deal
 * such runs by chance, but only of one index each, and writes a version.
 *
 * Returns what keeps each run where it is.
 */
export function findComponents({
  table,
  devices,
  version,
  builder,
}: SwiftContents): (Pick<Settings, 'levels' | 'rules'> & { devices: Device[] }) | undefined {
  if (builder || !table || table.fullPartitions < table.partitionCount) return undefined;
  if (devices.every(({ region }) => region === devices[0].region)) return undefined;
  const runs = findRuns(regionsByIndex(devices, table));
  if (runs.length < 2 || (version > 0 && runs.some(({ indexes }) => indexes.length < 2))) return undefined;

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
function findRuns(regionsAt: Set<string>[]): { regions: Set<string>; indexes: number[] }[] {
  const runs: ReturnType<typeof findRuns> = [];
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
