import type { Builder } from '../builder/builder.js';
import { configure } from '../builder/builder.js';
import type { Match } from '../builder/match-inventory.js';
import { matchInventory } from '../builder/match-inventory.js';
import { settingsFrom } from '../builder/settings.js';
import { diskKey, infoOf } from '../cluster/device.js';
import { BuilderError } from '../errors.js';
import type { InventoryDevice } from '../inventory/read-devices.js';
import type { ApplyOptions } from '../operations/apply.js';
import { applyMatch } from '../operations/apply.js';
import type { WantedRing } from './cluster-file.js';

/** The ports that Swift's servers listen on unless told otherwise. */
const USUAL_PORTS: Record<string, number | undefined> = { account: 6202, container: 6201 };

/** The builder as the file wants it. Returns the same one if it is so already. */
export function editToMatch(
  builder: Builder,
  wanted: WantedRing,
  options: ApplyOptions & { match?: Match } = {},
): Builder {
  const { hash = builder.hash, needsSecret = builder.needsSecret, partPower, ...given } = wanted.options;
  if (hash !== builder.hash || needsSecret !== builder.needsSecret) {
    const hashOf = (name: string, hasSecret: boolean): string => `${name}${hasSecret ? ' with a secret' : ''}`;
    throw new BuilderError(
      'UNSUPPORTED',
      `The file says ${hashOf(hash, needsSecret)}, but the builder hashes with ${hashOf(builder.hash, builder.needsSecret)}, and every key would change partition. Put it back, or add a ring under a new name and copy the data over.`,
    );
  }
  if (partPower !== builder.partPower) {
    const way =
      partPower > builder.partPower
        ? 'Grow it with `part-power`, one step at a time, and then change the file'
        : 'A part power cannot shrink: put it back, or add a ring under a new name and copy the data over';
    throw new BuilderError(
      'UNSUPPORTED',
      `The file says part power ${partPower}, but the builder has ${builder.partPower}. ${way}.`,
    );
  }
  const unsaid = settingsFrom((name, { ifAbsent, initial }) => (ifAbsent === 'kept' ? builder[name] : initial));
  const { erasureCode } = { ...unsaid, ...given };
  const configured = configure(builder, {
    ...unsaid,
    // A code brings its own replica count and duplication.
    ...(erasureCode !== null && { replicas: undefined }),
    ...(given.erasureCode !== undefined && { duplication: 1 }),
    ...given,
  });
  return applyMatch(configured, options.match ?? matchInventory(builder, inventoryFor(builder, wanted)), options);
}

export function inventoryFor(builder: Builder, wanted: WantedRing): InventoryDevice[] {
  const port =
    builder.devices.length === 0 && Object.hasOwn(USUAL_PORTS, wanted.name) ? USUAL_PORTS[wanted.name] : undefined;
  const devices = port ? wanted.devices.map((device) => ({ ...device, port: device.port ?? port })) : wanted.devices;
  return [...devices, ...failedButUnselected(builder, wanted)];
}

/** A dead disk's row may have lost its class, which must not turn its death into a drain. */
function failedButUnselected({ devices }: Builder, wanted: WantedRing): InventoryDevice[] {
  const keys = new Set(wanted.failed.map(diskKey));
  for (const device of keys.size > 0 ? wanted.devices : []) keys.delete(diskKey(device));
  return devices.flatMap((device) => (keys.has(diskKey(device)) ? { ...infoOf(device), state: 'failed' } : []));
}
