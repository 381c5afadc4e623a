// A stray is a builder that the file has no ring for. A mistyped name or a lost line must not keep it from its repairs.

import type { Builder } from '../builder/builder.js';
import { areOtherDisks, withSerialOf } from '../builder/device-notes.js';
import { inventoryStateOf, isLiving, SINCE_UNKNOWN, withDownSince } from '../builder/health.js';
import { settingsOf } from '../builder/settings.js';
import { toleranceOf } from '../builder/to-terms.js';
import type { Cluster, WantedRing } from '../cluster-file/cluster.js';
import { groupBy } from '../collections.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { type Address, diskKey, infoOf, serialKey } from '../model/device.js';
import { meansDead, meansDown } from '../model/states.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import { idFor } from '../review/consent.js';
import type { Finding } from '../review/finding.js';
import { finding } from '../review/finding.js';
import { SUBJECTS } from '../review/subjects.js';
import { listed } from '../text/words.js';
import type { ClusterSnapshot, StoredRing } from './snapshot.js';

function outsideFile({ cluster, rings }: ClusterSnapshot): readonly StoredRing[] {
  return rings.slice(cluster.rings.length);
}

export function straysIn(snapshot: ClusterSnapshot): StoredRing[] {
  return outsideFile(snapshot).filter(({ isOrphan }) => !isOrphan);
}

export function warnOfOrphans(snapshot: ClusterSnapshot): Warning[] {
  const files = outsideFile(snapshot).flatMap(({ name, isOrphan }) => (isOrphan ? `${name}.ring` : []));
  return warningsFrom({
    NOT_IN_FILE:
      files.length > 0 &&
      `Neither the file nor a builder accounts for ${listed(files)}. If nodes use such a ring, \`recover\` it and put its lines back. If not, move it away.`,
  });
}

function idOfStrays(names: readonly string[]): string {
  return idFor('NOT_IN_FILE', SUBJECTS.NOT_IN_FILE(names));
}

/** Whether the file consents to just these builders being left out of it. */
export function acceptsStrays({ accept }: Cluster, names: readonly string[]): boolean {
  return names.length === 0 || accept.includes(idOfStrays(names));
}

export function findStrays(snapshot: ClusterSnapshot): Finding[] {
  const names = straysIn(snapshot).map(({ name }) => name);
  const cause = `The file has no ring for ${listed(names.map((name) => `${name}.builder`))}. Nothing is deleted, and nothing keeps ${names.length > 1 ? 'them' : 'it'} up to date.`;
  return finding('NOT_IN_FILE', names.length > 0 && cause, { standingId: idOfStrays(names) });
}

/** The ring as its builder has it, but for what the inventory says of its disks' serials and health. */
export function strayRing(name: string, builder: Builder, { rings }: Cluster): WantedRing {
  const { partPower, hash, needsSecret, fileKeys } = builder;
  const rows = groupBy(
    rings.flatMap(({ devices }) => devices),
    diskKey,
  );
  const namesakes = groupBy(builder.devices.filter(isLiving), diskKey);
  // Where a host has one name under several ports, a row speaks only for the disk with its port.
  const needsPort = (disk: Omit<Address, 'port'>): boolean => (namesakes.get(diskKey(disk))?.length ?? 0) > 1;
  const serials = new Set(builder.devices.map(serialKey));
  const devices = builder.devices.map((device): InventoryDevice => {
    const row = rows.get(diskKey(device))?.findLast(({ port }) => !needsPort(device) || port === device.port);
    const isSwapped = row && areOtherDisks(device, row) && !serials.has(serialKey(row));
    const known = row ? withDownSince(device, meansDown(row.state) ? SINCE_UNKNOWN : undefined) : device;
    return {
      ...withSerialOf(isSwapped ? row : device, infoOf(device)),
      state: meansDead(row?.state) ? 'failed' : inventoryStateOf(known),
    };
  });
  const [{ unusedColumns, header }] = rings;
  const deadRows = rings[0].deadRows.filter((row) => !needsPort(row));
  const dead = new Set(deadRows.map(diskKey));
  return {
    name,
    options: { partPower, hash, needsSecret, ...settingsOf(builder) },
    tolerance: toleranceOf(builder),
    maxFill: undefined,
    evenFill: undefined,
    devices: devices.filter((device) => !dead.has(diskKey(device))),
    lacksPorts: false,
    deadRows,
    unusedColumns,
    header,
    fileKeys,
  };
}
