import type { Notice } from '../notice.js';

/** The codes for what a run finds in its files, and for what it cannot do. */
export const OF_RUNS = {
  CLOCK_BEHIND: {
    means: 'The clock is earlier than a time at which the builder was in use.',
    todo: 'Set the clock. If the later time was the wrong one, use `unlock --only-clock`.',
  },
  DEAD_DISK_UNREPAIRED: {
    means: 'A dead disk stays in the ring.',
    todo: 'Remove the cause that the message gives. This comes before all else.',
    traits: ['grave'],
  },
  EDIT_WILL_BE_UNDONE: {
    means: 'A command has edited a builder that a cluster file governs, and the next `sync` will undo that.',
    todo: 'Make the edit in the cluster file or its inventory.',
  },
  FILES_SET_ASIDE: {
    means: 'Files of an earlier builder were moved to another folder.',
    todo: 'Delete them once you no longer need them.',
  },
  KEEPS_TOO_FEW: {
    means: '`--keep` is below the number of fragments that a read needs.',
    todo: 'Keep more.',
  },
  MOVES_TAKEN_AS_ARRIVED: {
    means: 'With `minPartHours: 0` and no reports, moves count as arrived at once.',
    todo: 'See that replication has finished, or add `reports`.',
  },
  MOVES_UNKNOWN: {
    means: 'The file does not list its moves in flight, so they count as arrived.',
    todo: 'Ask its builder instead.',
  },
  NO_BUILDER: {
    means: 'A ring of the cluster file has no builder.',
    todo: 'If the ring is in use, bring its builder back. If it is new, pass `--create`.',
    kind: 'newRing',
  },
  NOT_EXACT: {
    means: 'The cluster file that `describe` wrote does not match the builders exactly.',
    todo: 'Run `sync --dry-run` to see the difference.',
  },
  NOT_IN_FILE: {
    means: 'A builder or a ring in the folder is not in the cluster file.',
    todo: 'Put its lines back, or move its files away.',
    kind: 'unusual',
    traits: ['standing'],
  },
  NOT_ROLLED_OUT: {
    means: 'The newest ring is not at `published` yet, so only repairs are made.',
    todo: 'Run `publish`.',
    traits: ['inStatus'],
  },
  OTHER_FOLDER: {
    means: "Rings were published to another folder than the file's `published`.",
    todo: 'Check the folder.',
  },
  PART_POWER_UNDER_WAY: {
    means: 'The part power is being changed, so the ring takes no edit.',
    todo: 'Finish the steps of `part-power`.',
  },
  PORT_ASSUMED: {
    means: 'Neither the ring nor the inventory gives a port, so a default is used.',
    todo: 'Give the ring its `port`.',
  },
  PORT_SHARED: {
    means: 'Account, container or object rings use the same port on one host.',
    todo: 'Give each ring its own `port`.',
    traits: ['standing'],
  },
  PUBLISHED_DAMAGED: {
    means: 'A published ring was damaged, and has been replaced.',
    todo: 'Find out what damaged it.',
  },
  PUBLISHED_UNREAD: {
    means: 'One of the files at `published` cannot be read.',
    todo: 'Fix the cause that is named, or `publish` again.',
  },
  QUORUM_LOST: {
    means: 'The replicas that `ok-to-stop` keeps are no quorum, as with two replicas or a low `--keep`.',
    todo: 'Stop the hosts only if your clients do not need quorums.',
  },
  RING_BEHIND: {
    means: 'The ring file is missing, damaged or older than its builder.',
    todo: 'Run `rebalance` or `sync`, which write it again.',
    traits: ['staleFile'],
  },
  RING_MENDED: {
    means: 'The ring file was missing, damaged or old, and has been written again.',
    todo: 'Roll it out.',
  },
  RING_UNCHECKED: {
    means: "It is unknown whether nodes have this builder's ring.",
    todo: 'Fix the cause that is named.',
  },
  ROUND_HOURS_DROPPED: {
    means: "A ring's budget replaces the default one, and lacks its `roundHours`.",
    todo: 'Give it `roundHours`, if only 0.',
  },
  TAKEN_FOR_SWAPS: {
    means: 'New serials are taken for blank disks.',
    todo: 'If only their spelling has changed, list the id under `accept:`.',
  },
  UNKNOWN_OPTION: {
    means: 'A function of the library was given an option that looks misspelt.',
    todo: 'Correct its name.',
  },
  WRITE_UNFINISHED: {
    means: 'The change stands, but some file could not be written. The exit code is 3.',
    todo: 'Fix the cause. The next command completes the change.',
  },
} as const satisfies Record<string, Notice>;
