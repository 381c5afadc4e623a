// A builder that the file has no ring for. A mistyped name or a lost line must not keep it from its repairs.

import fs from 'node:fs';
import type { Builder } from '../builder/builder.js';
import { inventoryStateOf, isDead } from '../builder/health.js';
import { settingsOf } from '../builder/settings.js';
import { diskKey, infoOf } from '../cluster/device.js';
import type { InventoryDevice } from '../inventory/read-devices.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { unlessMissing } from '../store/files.js';
import { listed } from '../words.js';
import type { Cluster, WantedRing } from './cluster-file.js';

export function straysIn(dir: string, { rings }: { rings: readonly { name: string }[] }): string[] {
  return (unlessMissing(() => fs.readdirSync(dir)) ?? [])
    .flatMap((file) => /^(.+)\.builder$/.exec(file)?.[1] ?? [])
    .filter((stray) => !rings.some(({ name }) => name === stray))
    .sort();
}

/** None if the file accepts just these. */
export function warnOfStrays(strays: readonly string[], accept: readonly string[]): StandingWarning[] {
  if (strays.length === 0) return [];
  const message = `The file has no ring for ${listed(strays.map((name) => `${name}.builder`))}. Nothing is deleted, and nothing keeps ${strays.length > 1 ? 'them' : 'it'} up to date.`;
  return unlessAccepted({ code: 'NOT_IN_FILE', message }, accept);
}

/** The ring as its builder has it, but for the disks that the inventory has as dead or swapped. */
export function strayRing(name: string, builder: Builder, { rings }: Cluster): WantedRing {
  const { partPower, hash, needsSecret, ring } = builder;
  const [{ failed, unusedColumns }] = rings;
  const dead = new Set(failed.map(diskKey));
  const known = new Set(builder.devices.map(({ serial }) => serial));
  const newSerials = new Map(
    rings
      .flatMap(({ devices }) => devices)
      .flatMap((row) => (row.serial && !known.has(row.serial) ? [[diskKey(row), row.serial]] : [])),
  );
  const devices = builder.devices.map((device): InventoryDevice => {
    const serial = device.serial && (newSerials.get(diskKey(device)) ?? device.serial);
    const hasFailed = isDead(device) || dead.has(diskKey(device));
    const state = hasFailed ? 'failed' : inventoryStateOf(device);
    return { ...infoOf(device), ...(serial && { serial }), state };
  });
  return {
    name,
    options: { partPower, hash, needsSecret, ...settingsOf(builder) },
    tolerance: ring?.provenance.tolerance ?? 0,
    maxFill: undefined,
    evenFill: undefined,
    devices,
    lacksPorts: false,
    failed,
    unusedColumns,
    fileKeys: builder.fileKeys,
  };
}
