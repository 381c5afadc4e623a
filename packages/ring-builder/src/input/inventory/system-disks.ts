import { joinsRings } from '../../model/states.js';
import { type Warning, warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { listed } from '../../text/words.js';
import type { Entry } from './entries.js';
import { stateOf } from './states.js';
import type { Tree } from './tree.js';
import { diskOf } from './values.js';

// A list made from `lsblk` has the system's disks too. Its mount points tell them from the data disks.

const SYSTEM_MOUNT = /^(\/|\[SWAP\]|\/(boot|efi|snap|run)(\/.*)?|\/(usr|var|var\/log|home|tmp))$/;

/** Marks the disks that the system runs from, or may, unless their state asks for them in so many words. */
export function markSystemDisks(entries: readonly Entry[]): Warning[] {
  const mountsOf = ({ cells }: Entry): string[] => cells.get('mountPoint')?.text.match(/[^\s,]+/g) ?? [];
  const listing = entries.filter(({ cells }) => cells.has('mountPoint'));
  // `lsblk -d` shows no mount point for a disk whose partitions are mounted, as a system disk's are.
  const showsDataMounts = listing.some((entry) => mountsOf(entry).some((mount) => !SYSTEM_MOUNT.test(mount)));
  const suspects = listing.filter((entry) => {
    const [mounts, state] = [mountsOf(entry), stateOf(entry.cells)];
    const isAskedFor = Boolean(state && entry.cells.get('state')?.text.trim());
    const isSystem = mounts.length > 0 ? mounts.some((mount) => SYSTEM_MOUNT.test(mount)) : showsDataMounts;
    return isSystem && joinsRings(state) && !isAskedFor;
  });
  for (const entry of suspects) entry.mayBeSystemDisk = true;
  const names = suspects.map((entry) => {
    const { host, device } = diskOf(entry);
    return printable(`${host}/${device} (${mountsOf(entry).join(', ') || 'not mounted'})`);
  });
  return warningsFrom({
    SYSTEM_DISK_LEFT_OUT:
      names.length > 0 &&
      `By their mount points these may be system disks, so they are not added to a ring: ${listed(names, 3)}. Delete their rows, or give them the state "spare". To use one, give it the state "active".`,
  });
}

/** The mount points in one disk's record from `lsblk -J`, with those of its partitions. Undefined if it has no such key. */
export function mountsIn(record: Tree, countSteps: (steps: number) => void): string[] | undefined {
  const itemsOf = (tree: Tree): Tree[] => (tree.kind === 'list' ? tree.items : [tree]);
  const pairs = record.kind === 'map' ? record.pairs : [];
  countSteps(1 + pairs.length);
  const found = pairs.flatMap(({ key, value }) => {
    if (key === 'children') return itemsOf(value).map((child) => mountsIn(child, countSteps));
    if (!isMountKey(key)) return [];
    return [itemsOf(value).flatMap((item) => (item.kind === 'text' && item.text ? item.text : []))];
  });
  return found.some(Boolean) ? found.flatMap((mounts) => mounts ?? []) : undefined;
}

const isMountKey = (key: string): boolean => key === 'mountpoint' || key === 'mountpoints';
