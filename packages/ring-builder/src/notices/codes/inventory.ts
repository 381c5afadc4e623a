import type { Notice } from '../notice.js';

/** What is odd about an inventory as it is read. */
export const OF_INVENTORIES = {
  COLUMN_AMBIGUOUS: {
    means: 'Several columns could be the same field.',
    todo: 'Choose one with `fields` or `--field`.',
  },
  COLUMNS_IGNORED: {
    means: 'Nothing is read from some columns.',
    todo: 'If one is meant as a field, correct its title.',
    traits: ['harmless'],
  },
  ENCODING_GUESSED: {
    means: 'The file is not UTF-8, so its encoding was guessed.',
    todo: 'Check any names with accents, or save it as UTF-8.',
  },
  FEW_HOSTS: {
    means: 'A new cluster has fewer than three hosts, so one host holds most or all copies of some data.',
    todo: 'Add hosts before you rely on it.',
  },
  FOLDERS_LEFT_OUT: {
    means: "Some of a host's folders are no data disks: they are not mounted, or lie on the system disk.",
    todo: 'If one should be, mount its disk and probe the host again.',
  },
  FOLDERS_SHARE_DRIVE: {
    means: "Several of a host's folders have one serial or one file system.",
    todo: 'Unless they are separate disks, keep the row of one.',
  },
  FORMULA_GIVES_ZERO: {
    means: 'A weight is a formula whose stored value is 0.',
    todo: 'Recalculate the workbook in a spreadsheet program, and save it.',
  },
  HOSTS_HAVE_DATA: {
    means: 'The hosts of a new cluster hold Swift data, which new rings would not find.',
    todo: 'Take over a running cluster with `import-swift`.',
  },
  NOT_SELECTED: {
    means: 'No ring selects some of the disks.',
    todo: "Check their cells against each ring's `select`.",
    traits: ['standing'],
  },
  OLD_INVENTORY_KEPT: {
    means: 'The file that was replaced held things that the new one lacks.',
    todo: 'Copy what you need from the kept file.',
  },
  ROW_INSIDE_CELL: {
    means: 'A quoted cell holds what looks like a whole row.',
    todo: 'Check its quotation marks.',
  },
  ROW_STRUCK_OUT: {
    means: 'A struck-out row is read like any other.',
    todo: 'Give the disk the state `draining` or `failed`.',
  },
  SERIAL_UNREADABLE: {
    means: 'A spreadsheet has garbled some serials, so they are not used.',
    todo: 'Format the column as text, and enter them again.',
  },
  SERIALS_OF_HOSTS: {
    means: 'All disks of a host have one serial, which is not used.',
    todo: "Choose the column with the disks' own serials.",
  },
  SHEETS_IGNORED: {
    means: 'Other sheets of the workbook are not read.',
    todo: 'If the wrong one was chosen, name the right one with `sheet`.',
  },
  SYSTEM_DISK_LEFT_OUT: {
    means: 'By its mount point, a listed disk may be a system disk, so it is not added to a ring.',
    todo: 'Delete its row or mark it `spare`. To use it, mark it `active`.',
  },
  ZONE_ASSUMED: {
    means: "A host's report knows no zone, so its rows say zone 1.",
    todo: 'Give the zone with `--zone`.',
  },
} as const satisfies Record<string, Notice>;
