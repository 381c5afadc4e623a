import type { Builder } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDown, isDraining, isLiving } from '../builder/health.js';
import type { Warning } from '../errors.js';
import type { Placement } from '../placement/place.js';
import type { Start } from '../placement/solver/start.js';
import { counted } from '../words.js';
import type { EmptyingOptions } from './emptied.js';
import { findUnemptied, warnOfUnemptied } from './emptied.js';

/**
 * Dead devices leave the ring now, and retiring ones once they are empty. Swift's replicator only empties a device
 * that the ring lists, so for Swift they linger until a later rebalance finds that all moves have had their time,
 * that they are up, and that the usage, if there is any, shows them empty.
 */
export function sortLeavers(
  builder: Builder,
  start: Start | null,
  { after }: Placement,
  options: EmptyingOptions,
): { staying: BuilderDevice[]; retiredIds: number[]; warnings: Warning[] } {
  const empty = builder.devices.filter((device) => isDraining(device) && after.heldById[device.id] === 0);
  const forSwift = builder.swiftFormat !== null && start !== null;
  const allLinger = forSwift && start.locked.includes(1);
  const lingers = (device: BuilderDevice): boolean =>
    allLinger || (forSwift && (start.old.heldById[device.id] > 0 || isDown(device)));
  const due = empty.filter((device) => !lingers(device));
  const unemptied = findUnemptied(builder, forSwift ? due : [], options);
  const retired = new Set(due.filter((device) => !unemptied.has(device)));
  return {
    staying: builder.devices.filter((device) => isLiving(device) && !retired.has(device)),
    retiredIds: Array.from(retired, ({ id }) => id),
    warnings: [...warnOfLingering(empty.length - due.length), ...warnOfUnemptied(unemptied)],
  };
}

function warnOfLingering(count: number): Warning[] {
  if (count === 0) return [];
  const message = `The ring still lists ${counted(count, 'drained device')}, so that Swift's replicator can move the data off. Once it has, rebalance again to finish.`;
  return [{ code: 'DRAINED_DEVICES_LINGER', message }];
}
