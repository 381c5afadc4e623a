import { maxFillOf } from '../analysis/fill/fill-report.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import type { OpenInventory, Selection } from '../input/inventory/open.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { isSameTitle } from '../input/inventory/vocabulary.js';
import { diskKey } from '../model/device.js';
import { preferredColumns } from '../model/leaders.js';
import { BASE_LEVELS } from '../model/levels.js';
import { nearestWord, percent, quoted } from '../text/words.js';
import type { WantedRing } from './cluster.js';
import type { RingKeys } from './keys.js';
import { withoutSecrets } from './places.js';
import type { RingEntry, TopKeys } from './top-keys.js';

// From a ring's keys and the inventory to what the ring should be.

export function selectionOf({ keys }: RingEntry): Selection {
  return { where: keys.select, levels: keys.levels ?? BASE_LEVELS, port: keys.port };
}

export function columnsNamedBy({ select = {}, leaders, levels }: RingKeys): string[] {
  return [...Object.keys(select), ...preferredColumns(leaders, levels)];
}

/** A builder does not keep the inventory's other columns, so a preference by one of them lists the disks that match. */
export function withPreferredDisks(
  ring: RingEntry,
  selected: readonly InventoryDevice[],
  inventory: OpenInventory,
): RingEntry {
  const { leaders, levels, select } = ring.keys;
  if (!leaders || leaders === 'even' || selected.length === 0 || preferredColumns(leaders, levels).length === 0)
    return ring;
  const prefer = Object.entries(leaders.prefer).map(([key, values]) => [key, [values].flat()]);
  const where = { ...select, ...Object.fromEntries(prefer) };
  const matching = new Set(inventory.select({ ...selectionOf(ring), where }).map(diskKey));
  const disks = selected.map(diskKey).filter((disk) => matching.has(disk));
  return { ...ring, keys: { ...ring.keys, leaders: { ...leaders, disks } } };
}

export function selectFor(ring: RingEntry, inventory: OpenInventory, problems: InventoryProblem[]): InventoryDevice[] {
  const refuse = (message: string): [] => {
    problems.push({ line: ring.line, message: `ring ${quoted(ring.name)} ${message}` });
    return [];
  };
  const unknown = columnsNamedBy(ring.keys).find(
    (key) => !inventory.columns.some((column) => isSameTitle(key, column)),
  );
  if (unknown !== undefined) {
    const meant = nearestWord(unknown, inventory.columns);
    return refuse(
      `${Object.hasOwn(ring.keys.select ?? {}, unknown) ? 'selects' : 'prefers leaders'} by ${quoted(unknown)}, which the inventory does not have.${meant ? ` Did you mean ${quoted(meant)}?` : ''}`,
    );
  }
  const selected = inventory.select(selectionOf(ring));
  return selected.length > 0 ? selected : refuse('selects no device.');
}

export function wantedRing(
  { name, keys }: RingEntry,
  { published, usage, reports }: Partial<TopKeys>,
  selected: readonly InventoryDevice[],
  inventory: Pick<OpenInventory, 'deadRows' | 'unusedColumns'> & Partial<Pick<OpenInventory, 'header'>>,
): WantedRing {
  const { partPower = 0, port, replicationPort, select: _, tolerance = 0, maxFill, evenFill, ...settings } = keys;
  const devices = selected.map((device) => ({
    ...device,
    ...(port !== undefined && {
      port,
      replicationPort:
        device.replicationPort === device.port && device.replicationPort !== undefined ? port : device.replicationPort,
    }),
    ...(replicationPort !== undefined && { replicationPort }),
  }));
  return {
    name,
    options: { partPower, ...settings },
    tolerance,
    maxFill,
    evenFill: evenFill ?? undefined,
    devices,
    deadRows: inventory.deadRows,
    unusedColumns: inventory.unusedColumns,
    header: inventory.header,
    fileKeys: {
      ...(published && { published: withoutSecrets(published) }),
      ...(reports && { reports }),
      ...(usage && { usage }),
      ...(usage && { maxFill: percent(maxFillOf({ maxFill }), 4) }),
      ...(evenFill && { evenFill: percent(evenFill, 4) }),
    },
    lacksPorts: devices.some((device) => device.port === undefined),
  };
}
