// A builder that the file has no ring for. A mistyped name or a lost line must not keep it from its repairs.

import type { Builder } from '../builder/builder.js';
import { areOtherDisks, withSerialOf } from '../builder/device-notes.js';
import { inventoryStateOf, SINCE_UNKNOWN, withDownSince } from '../builder/health.js';
import { settingsOf } from '../builder/settings.js';
import { toleranceOf } from '../builder/to-terms.js';
import type { Cluster, WantedRing } from '../cluster-file/parse.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { filesIn } from '../io/files.js';
import { diskKey, infoOf, serialKey } from '../model/device.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import type { ConsentFlags } from '../review/finding.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { listed } from '../text/words.js';

type NamedRings = { rings: readonly { name: string }[] };

function namesOutside({ rings }: NamedRings, files: readonly string[], ending: string): string[] {
  return files
    .flatMap((file) => (file.endsWith(ending) ? file.slice(0, -ending.length) : []))
    .filter((stray) => stray !== '' && !rings.some(({ name }) => name === stray))
    .sort();
}

export function straysIn(dir: string, cluster: NamedRings): string[] {
  return namesOutside(cluster, filesIn(dir), '.builder');
}

/** The rings that have lost both their lines and their builder. A history tells them from a mere copy of a ring. */
export function orphansIn(dir: string, cluster: NamedRings): string[] {
  const files = filesIn(dir);
  return namesOutside(cluster, files, '.ring').filter(
    (name) => files.includes(`${name}.history`) && !files.includes(`${name}.builder`),
  );
}

export function warnOfOrphans(orphans: readonly string[]): Warning[] {
  return warningsFrom({
    NOT_IN_FILE:
      orphans.length > 0 &&
      `Neither the file nor a builder accounts for ${listed(orphans.map((name) => `${name}.ring`))}. If nodes use such a ring, \`recover\` it and put its lines back. If not, move it away.`,
  });
}

/** None if the file accepts just these. */
export function warnOfStrays(strays: readonly string[], accept: readonly string[]): StandingWarning[] {
  if (strays.length === 0) return [];
  const message = `The file has no ring for ${listed(strays.map((name) => `${name}.builder`))}. Nothing is deleted, and nothing keeps ${strays.length > 1 ? 'them' : 'it'} up to date.`;
  return unlessAccepted({ code: 'NOT_IN_FILE', message }, accept);
}

/** The ring as its builder has it, but for what the inventory says of its disks' serials and health. */
export function strayRing(name: string, builder: Builder, { rings }: Cluster): WantedRing {
  const { partPower, hash, needsSecret, fileKeys } = builder;
  const rows = new Map(rings.flatMap(({ devices }) => devices).map((row) => [diskKey(row), row]));
  const serials = new Set(builder.devices.map(serialKey));
  const devices = builder.devices.map((device): InventoryDevice => {
    const row = rows.get(diskKey(device));
    const isSwapped = row && areOtherDisks(device, row) && !serials.has(serialKey(row));
    const known = row ? withDownSince(device, row.state === 'down' ? SINCE_UNKNOWN : undefined) : device;
    return { ...withSerialOf(isSwapped ? row : device, infoOf(device)), state: inventoryStateOf(known) };
  });
  const [{ failed, unusedColumns }] = rings;
  const dead = new Set(failed.map(diskKey));
  return {
    name,
    options: { partPower, hash, needsSecret, ...settingsOf(builder) },
    tolerance: toleranceOf(builder),
    maxFill: undefined,
    evenFill: undefined,
    devices: devices.filter((device) => !dead.has(diskKey(device))),
    lacksPorts: false,
    failed,
    unusedColumns,
    fileKeys,
  };
}

/** The builders that the file has no ring for, if under strict they would hold the run. */
export function unacceptedStrays(cluster: Cluster, dir: string, { confirmed }: ConsentFlags): string[] {
  const strays = straysIn(dir, cluster);
  return cluster.strict !== false && !confirmed && warnOfStrays(strays, cluster.accept).length > 0 ? strays : [];
}
