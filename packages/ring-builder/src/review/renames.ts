import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { mortalsOf } from '../builder/departed.js';
import { isInService, isLiving } from '../builder/health.js';
import { groupBy } from '../collections.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { completeDevice } from '../model/device.js';
import { domainName } from '../model/domain-names.js';
import { addedLevels, labelAt, levelsDownTo, type Placed } from '../model/levels.js';
import { meansDead } from '../model/states.js';
import { swiftNumberOf } from '../model/swift-names.js';

/** Whether a device, as it becomes, is in a domain of that level which has only been renamed. */
export type RenameTest = (device: Device, level: string) => boolean;

/**
 * A zone or a rack is renamed if all of its devices, and no others, get a name that was not in use. The tree then has the
 * shape that it had, and nothing moves. A region does not count, as clients choose the nearest replica by its name.
 * A ring may have only one disk in a rack, so the inventory's other `rows` must have given up the old name too.
 */
export function renameTest(before: Builder, after: Builder, rows: readonly InventoryDevice[] = []): RenameTest {
  const byLevel = new Map<string, Set<string>>();
  return (device, level) => {
    const renamed = byLevel.get(level) ?? renamedDomains(before, after, level, rows);
    byLevel.set(level, renamed);
    return renamed.size > 0 && renamed.has(domainName(device, level, after.levels));
  };
}

/** Returns their new names. */
function renamedDomains(before: Builder, after: Builder, level: string, rows: readonly InventoryDevice[]): Set<string> {
  const { levels } = after;
  if (String(before.levels) !== String(levels) || !['zone', ...addedLevels(levels)].includes(level)) return new Set();
  const nameOf = (device: Device): string => domainName(device, level, levels);
  const [known, oldNames] = [indexById(mortalsOf(before)), new Set(before.devices.map(nameOf))];
  // A draining disk whose row is gone keeps the old name.
  const kept = after.devices.filter(
    (device) =>
      known[device.id] && (isInService(device) || (isLiving(device) && nameOf(device) !== nameOf(known[device.id]))),
  );
  const newNames = new Set(after.devices.filter(isInService).map(nameOf));
  const byNewName = groupBy(kept, nameOf);
  const hasRowBeside = neighbourTest(rows, levelsDownTo(levels, level));
  const renamed = [...groupBy(kept, ({ id }) => nameOf(known[id])).values()].filter((devices) => {
    const [name, from, to] = [nameOf(devices[0]), labelAt(known[devices[0].id], level), labelAt(devices[0], level)];
    const isWhole =
      devices.every((device) => nameOf(device) === name) && byNewName.get(name)?.length === devices.length;
    const isOldNameFree = !newNames.has(nameOf(known[devices[0].id]));
    const isNamedElsewhere = [before, after].some((builder) => namesLabel(builder, level, [from, to]));
    return (
      isWhole &&
      from !== '' &&
      isOldNameFree &&
      !oldNames.has(name) &&
      !isNamedElsewhere &&
      !renumbersForSwift(after, level, from, to) &&
      !hasRowBeside(known[devices[0].id])
    );
  });
  return new Set(renamed.map(([device]) => nameOf(device)));
}

/** Tests whether a living disk's row has a device's labels at those levels. That disk may be draining, or in another ring. */
function neighbourTest(rows: readonly InventoryDevice[], path: readonly string[]): (device: Device) => boolean {
  const placeOf = (device: Placed): string => JSON.stringify(path.map((level) => labelAt(device, level)));
  let places: Set<string> | undefined;
  return (device) => {
    places ??= new Set(rows.filter(({ state }) => !meansDead(state)).map((row) => placeOf(completeDevice(row))));
    return places.has(placeOf(device));
  };
}

/** A rule or a choice of leaders that goes by one of the labels would mean other devices afterwards. */
function namesLabel({ rules, leaders }: Builder, level: string, labels: readonly string[]): boolean {
  const preferred = leaders && leaders !== 'even' ? leaders.prefer[level] : undefined;
  return [...rules.map(({ where }) => where?.[level]), preferred]
    .flat()
    .some((label) => label && labels.includes(label));
}

/** Swift's proxies go by the number of a zone in their affinity settings, and its rings hold no other level. */
export function renumbersForSwift({ swiftFormat }: Builder, level: string, from: string, to: string): boolean {
  return swiftFormat !== null && ['region', 'zone'].includes(level) && swiftNumberOf(from) !== swiftNumberOf(to);
}
