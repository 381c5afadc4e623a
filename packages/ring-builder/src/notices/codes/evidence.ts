import type { Notice } from '../notice.js';

/** What the usage and the reports say of the disks, and where they fall short. */
export const OF_EVIDENCE = {
  CLIENTS_NOT_LISTED: {
    means: 'A Swift cluster has `reports`, but nothing checks that its proxies have the rings.',
    todo: 'List them under `clients`, or write `clients: []`.',
  },
  CORRECTION_AT_LIMIT: {
    means: 'A disk stays too full, though its weight is corrected as far as it goes.',
    todo: 'Look for foreign data on it, or raise the part power.',
  },
  DATA_MOVING: {
    means: 'Fill is not evened out while data is moving.',
    todo: 'Measure again once the moves are over.',
    traits: ['routineWait'],
  },
  DISK_ALMOST_EMPTY: {
    means: 'A disk that should hold replicas is almost empty.',
    todo: 'See that replication fills it again.',
  },
  DISK_CHANGED: {
    means: "A disk's serial or file system differs from its last host report, so it proves nothing.",
    todo: 'Write its new serial in its row. If it was wiped, add `-wiped` to the serial there. Without serials, run `replace-device`.',
    traits: ['grave', 'ofHosts'],
  },
  DISK_LACKS_DATA: {
    means: "A disk's host report lacks partitions that the other owners have, so `ok-to-stop` does not count on it.",
    todo: 'See that replication fills it again.',
  },
  DISK_UNMOUNTED: {
    means: 'A disk in service is not mounted.',
    todo: 'Mount it, or mark it as down or as failed.',
  },
  DISKS_NOT_READY: {
    means: 'The reports show disks in service as unmounted, missing or unreadable.',
    todo: 'Mount each, or mark it as down or as failed.',
    traits: ['ofHosts'],
  },
  DISKS_TOO_FULL: {
    means: 'Some disks are above `maxFill`.',
    todo: 'Add disks, or even out the fill.',
  },
  DRAIN_STALLED: {
    means: 'A draining disk has shed nothing for three hours.',
    todo: "See that its host's replicator and updater run.",
    traits: ['ofHosts'],
  },
  DRAINED_DEVICES_LINGER: {
    means: 'A Swift ring still lists drained disks, so that the replicator empties them.',
    todo: 'Wait, and rebalance again.',
    traits: ['inStatus'],
  },
  DRAINED_NOT_EMPTY: {
    means: 'A drained disk stays in the ring, as nothing shows that it is empty.',
    todo: 'Let replication finish, and measure again.',
    traits: ['everyRun'],
  },
  FILL_FENCED: {
    means: 'Rules or spread keep some domains fuller than the rest.',
    todo: 'Add disks to those domains.',
  },
  FILL_TOO_COARSE: {
    means: 'Single partitions are too large for the fill to be evened out.',
    todo: 'Raise the part power, or allow a wider range.',
  },
  FILL_WANDERS: {
    means: 'The fullest disks change from one measurement to the next, so no weight is corrected.',
    todo: 'Allow a wider range, or raise the part power.',
  },
  HOSTS_BEHIND: {
    means: 'Some hosts do not have the newest ring.',
    todo: 'Deliver the published files to them, byte for byte.',
    traits: ['ofHosts'],
  },
  HOSTS_SILENT: {
    means: 'Some hosts have no whole report from the last hour.',
    todo: "See that the timer reaches them. Or mark a host's disks as down, or take a retired client off `clients`.",
    traits: ['ofHosts'],
  },
  NO_ROOM_TO_EVEN: {
    means: 'Evening out the fill would take the emptiest disks past `maxFill`.',
    todo: 'Add disks, or raise `maxFill`.',
  },
  PUBLISHED_PRIVATE: {
    means: 'A published ring is not readable by all, as it has kept the mode of the file that it replaced.',
    todo: 'Run `chmod a+r` on it, unless that is meant.',
  },
  REBUILD_DOES_NOT_FIT: {
    means: 'The other disks have no room to rebuild after some failure.',
    todo: 'Add disks.',
  },
  REBUILD_UNPROVEN: {
    means: 'A rebuild was judged by the number of suffix folders alone, as the host reports have no passes.',
    todo: "Let the probe read Swift's recon cache, or keep `minPartHours` at the time that a rebuild takes.",
  },
  RECON_NOT_USAGE: {
    means: 'Host reports or the output of `swift-recon` are named as `reports`, but not as `usage`.',
    todo: 'Name them under both keys.',
    traits: ['standing'],
  },
  REPORT_FROM_THE_FUTURE: {
    means: 'A report names a version that did not exist yet, and proves nothing.',
    todo: 'Delete the row, and let a run pass.',
  },
  REPORT_OF_NO_HOST: {
    means: 'A host report names a host that is in no ring, and is no client.',
    todo: 'Give `probe` the host as the inventory names it, or delete the report.',
  },
  REPORT_OF_NO_RING: {
    means: 'A report names a ring that the cluster file does not have.',
    todo: 'Correct its `ring`.',
  },
  REPORT_OVERRULED: {
    means: 'A row gives a version for a Swift host that sends host reports, and only those count.',
    todo: 'Delete the row.',
  },
  REPORTS_UNREADABLE: {
    means: 'Some reports cannot be read, and prove nothing.',
    todo: 'Fix the cause that is named.',
  },
  UNMEASURED_TAKEN_AS_ABSENT: {
    means: '`ok-to-stop` does not count on disks that the usage or the reports do not show to be readable.',
    todo: 'Measure again.',
  },
  USAGE_LINES_UNREAD: {
    means: 'Some lines of the usage cannot be read.',
    todo: 'Correct the lines that are listed.',
  },
  USAGE_NOT_GIVEN: {
    means: '`maxFill` and `evenFill` do nothing without `usage`.',
    todo: 'Add the key `usage`.',
  },
  USAGE_OLD: {
    means: 'The usage is over a day old, so the fill is unknown.',
    todo: 'Measure again.',
  },
  USAGE_SPENT: {
    means: 'These figures have been acted on already.',
    todo: 'Measure again once the moves are over.',
    traits: ['routineWait'],
  },
  USAGE_UNKNOWN: {
    means: 'The usage has no figure for some disks.',
    todo: 'Measure those too.',
  },
  USAGE_UNREADABLE: {
    means: 'The usage cannot be read.',
    todo: 'Fix the cause that is named.',
  },
} as const satisfies Record<string, Notice>;
