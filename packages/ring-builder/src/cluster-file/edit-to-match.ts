import type { Builder } from '../builder/builder.js';
import { configure } from '../builder/builder.js';
import { mortalsOf } from '../builder/departed.js';
import type { Match } from '../builder/match-inventory.js';
import { matchInventory } from '../builder/match-inventory.js';
import { settingsFrom } from '../builder/settings.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { diskKey, infoOf } from '../model/device.js';
import { isPlainNode } from '../model/plain-node.js';
import { meansDown } from '../model/states.js';
import { BuilderError } from '../notices/errors.js';
import type { ApplyOptions } from '../operations/apply.js';
import { applyMatch } from '../operations/apply.js';
import type { WantedRing } from './cluster.js';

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
  const match = options.match ?? matchInventory(builder, inventoryFor(builder, wanted));
  // A row has one state, so a disk that was drained out is "down" while its host is. A ring takes in no disk until it is up.
  const listings = match.listings.filter(({ known, row }) => known || !builder.ring || !meansDown(row.state));
  return applyMatch(configured, { ...match, listings }, options);
}

export function inventoryFor(builder: Builder, wanted: WantedRing): InventoryDevice[] {
  const port =
    builder.devices.length === 0 && Object.hasOwn(USUAL_PORTS, wanted.name) ? USUAL_PORTS[wanted.name] : undefined;
  const devices = port ? wanted.devices.map((device) => ({ ...device, port: device.port ?? port })) : wanted.devices;
  return [...devices, ...deadButUnselected(builder, wanted)];
}

/** A dead disk's row may have lost its class, which must not turn its death into a drain. */
function deadButUnselected(builder: Builder, wanted: WantedRing): InventoryDevice[] {
  const keys = new Set(wanted.deadRows.map(diskKey));
  for (const device of keys.size > 0 ? wanted.devices : []) keys.delete(diskKey(device));
  // All plain nodes of a host have one name, so that row may be of another ring's node.
  const devices = keys.size > 0 ? mortalsOf(builder).filter((device) => !isPlainNode(device)) : [];
  return devices.flatMap((device) => (keys.has(diskKey(device)) ? { ...infoOf(device), state: 'failed' } : []));
}
