import { groupBy, sortedByName } from '../../collections.js';
import { checkFields, serialKey } from '../../model/device.js';
import type { HostDisk, HostReport } from '../../model/host-report.js';
import { BuilderError, orRefusal, type Warning, warningsFrom } from '../../notices/errors.js';
import { printable, tableLine } from '../../text/safe-text.js';
import { byteSize, listed } from '../../text/words.js';

// From what hosts report of themselves to the rows of an inventory.

export interface DiskRow {
  zone: string;
  host: string;
  device: string;
  /** Its size, such as "8TB". */
  weight: string;
  /** Empty if the disk has none, or none of its own. */
  serial: string;
  class: 'hdd' | 'ssd';
}

/** A folder under a host's `--devices` that is no data disk. */
export interface LeftOut {
  host: string;
  device: string;
  reason: string;
}

export interface DiskList {
  rows: DiskRow[];
  leftOut: LeftOut[];
  warnings: Warning[];
}

/** The mounted data disks of whole reports. A report knows no zone, so all get the given one. */
export function disksInReports(reports: readonly HostReport[], zone: string): DiskList {
  const folders = sortedByName(
    reports.flatMap(({ host, disks }) => disks.map((disk) => ({ host, disk, reason: reasonToLeaveOut(disk) }))),
    ({ host, disk }) => `${host}\0${disk.device}`,
  );
  const usable = folders.filter(({ reason }) => reason === undefined);
  // Two partitions of one drive have one serial, and so do the virtual disks of some hypervisors.
  const bySerial = groupBy(usable, ({ disk }) => serialKey(disk));
  const hasOwnSerial = (disk: HostDisk): boolean => bySerial.get(serialKey(disk))?.length === 1;
  const sharing = [
    ...groupBy(usable, ({ host, disk }) => `${host} ${disk.serial ?? disk.fileSystem ?? `/${disk.device}`}`).values(),
  ]
    .filter(({ length }) => length > 1)
    .map((twins) =>
      printable(
        `${twins[0].host} (${listed(
          twins.map(({ disk }) => disk.device),
          3,
        )})`,
      ),
    );
  return {
    rows: usable.map(({ host, disk }) => ({
      zone,
      host,
      device: disk.device,
      weight: byteSize(disk.space?.size ?? 0).replace(' ', ''),
      serial: (hasOwnSerial(disk) && disk.serial) || '',
      class: disk.kind ?? 'hdd',
    })),
    leftOut: folders.flatMap(({ host, disk, reason }) => (reason ? { host, device: disk.device, reason } : [])),
    warnings: warningsFrom({
      FOLDERS_SHARE_DRIVE:
        sharing.length > 0 &&
        `Several folders seem to lie on one drive, which would fail as one: ${listed(sharing, 3)}. Unless they are separate disks, keep one row of each.`,
    }),
  };
}

function reasonToLeaveOut({ device, isMounted, isSystem, fault, space }: HostDisk): string | undefined {
  if (fault) return 'it could not be read';
  if (!isMounted) return 'not mounted';
  if (isSystem) return 'on the system disk';
  if (!space?.size) return 'its size is unknown';
  return orRefusal(() => checkFields({ device })) instanceof BuilderError ? 'its name cannot be in a ring' : undefined;
}

const COLUMNS = ['zone', 'host', 'device', 'weight', 'serial', 'class'] as const;

/** A table with an empty column for states. A header may stand twice in an inventory, so one such table can follow another. */
export function formatRows(rows: readonly DiskRow[], delimiter = ','): string {
  const lines = [[...COLUMNS, 'state'], ...rows.map((row) => [...COLUMNS.map((column) => row[column]), ''])];
  return lines.map((cells) => tableLine(cells, delimiter)).join('');
}

export function describeLeftOut(leftOut: readonly LeftOut[]): string[] {
  return Array.from(
    groupBy(leftOut, ({ reason }) => reason),
    ([reason, folders]) =>
      printable(
        `Left out (${reason}): ${listed(
          folders.map(({ host, device }) => `${host}/${device}`),
          10,
        )}.`,
      ),
  );
}
