import type { Notice } from '../notice.js';

/** What the review of a change finds. */
export const OF_CHANGES = {
  ADDRESS_CHANGED: {
    means: 'A disk gets another host, port or name, so clients go elsewhere for it.',
    todo: 'Check that it answers at the new address.',
    kind: 'unusual',
  },
  BUDGET_REMOVED: {
    means: 'The budget is gone, so nothing limits a round.',
    todo: 'Put it back if that was a mistake.',
    kind: 'everyday',
  },
  CAPACITY_CUT: {
    means: 'Usable capacity falls. It is held only if it falls by over a quarter.',
    todo: 'Check that the data still fits.',
    kind: 'risky',
  },
  CODE_CHANGED: {
    means: 'The erasure code changes, though the stored data does not.',
    todo: 'Go on only if the old code was a mistake.',
    kind: 'risky',
  },
  COLUMN_LOST: {
    means: 'The inventory has lost a column without which a dead or swapped disk goes unnoticed.',
    todo: 'Put the column back.',
    kind: 'unusual',
    traits: ['hidesHealth'],
  },
  COLUMN_UNUSED: {
    means: 'The inventory has a new column that nothing reads, and that may be a field under a wrong title.',
    todo: 'Check that no title is mistyped.',
    kind: 'unusual',
    traits: ['hidesHealth'],
  },
  DATA_LOSS: {
    means: 'Dead disks leave some partitions with too few replicas to read.',
    todo: 'Bring a disk back, or pass `--allow-data-loss` to give them up.',
    kind: 'dataLoss',
    traits: ['grave', 'firstRound', 'lastingDanger'],
  },
  DEAD_DISK_RETURNS: {
    means: 'A disk that was removed as dead is in service again.',
    todo: 'Unless it works again, give it the state `failed`.',
    kind: 'risky',
  },
  DELETED_DATA_MAY_RETURN: {
    means: 'A disk comes back after more than a week, with objects that may have been deleted since.',
    todo: 'Wipe it, and treat it as a new disk.',
    kind: 'doubtful',
  },
  DEVICE_CHANGED: {
    means: 'A disk moves to another region, zone or rack.',
    todo: 'Check the cell.',
    kind: 'unusual',
  },
  DEVICE_NAME_UNSERVED: {
    means: "Swift's servers refuse a device name that URL quoting would change.",
    todo: 'Mount the disk under a plain name.',
  },
  DEVICES_DRAINED: {
    means: 'Some disks are drained, although no row says `draining`.',
    todo: 'Leave them running until `show` says that they may be pulled.',
    kind: 'everyday',
    traits: ['inStatus'],
  },
  DISK_UNDER_TWO_PORTS: {
    means: 'One host and device name stand under several ports.',
    todo: 'If that is one disk, list it once.',
    kind: 'doubtful',
  },
  DRAIN_UNDONE: {
    means: 'A draining disk goes back into service. Earlier releases held this, and it now goes ahead in silence.',
    todo: 'Nothing.',
    kind: 'unusual',
  },
  EDITS_UNDONE: {
    means: 'A rollback discards pending edits, or its version used disks that are now dead.',
    todo: 'Pass `--yes` if you mean it.',
    kind: 'undoing',
  },
  FEWER_REPLICAS: {
    means: 'The replica count falls, so nodes delete copies.',
    todo: 'Go on only if you mean it.',
    kind: 'risky',
    traits: ['grave'],
  },
  FILL_UNKNOWN: {
    means: 'It is unknown whether the moves fit, as some disks have no usable figure.',
    todo: 'Measure again, and mark a disk that is out of reach as `down`.',
    kind: 'doubtful',
  },
  HOST_BREAKS_RULE: {
    means: 'A host stands in several domains, and so can hold more replicas than a rule allows.',
    todo: 'Give all of its disks the same zone and labels.',
    kind: 'risky',
    traits: ['grave', 'standing'],
  },
  HOST_IN_TWO_ZONES: {
    means: 'A host stands in several domains, so it may get several replicas of a partition.',
    todo: 'Give all of its disks the same zone and labels.',
    kind: 'doubtful',
    traits: ['standing'],
  },
  HOST_RENUMBERED: {
    means: 'A host seems to have a new address, and all of its data would be copied there.',
    todo: "Give its disks' serials at the old address first, or run `set-info`.",
    kind: 'risky',
  },
  LABEL_IS_NO_LEVEL: {
    means: 'Devices have a label, such as a rack, that does not keep replicas apart.',
    todo: 'Add it to `levels`.',
    kind: 'note',
  },
  LABEL_UNDER_SEVERAL_PARENTS: {
    means: 'One label stands in several zones, and counts as a separate domain in each.',
    todo: 'Run `risk` to see what happens if they fail together.',
    kind: 'note',
  },
  LARGE_DRAIN: {
    means: 'Over a quarter of the weight would be drained.',
    todo: 'Check that the inventory is whole.',
    kind: 'largeDrain',
  },
  LOCK_SHORTENED: {
    means: '`minPartHours` falls. It is held only if its line is gone, or moves are in flight.',
    todo: 'Wait for the moves, or put the line back.',
    kind: 'unusual',
  },
  MOVES_WHILE_DOWN: {
    means: 'A rollback moves partitions that have a replica on a disk that is down.',
    todo: 'Wait until the disk is back, or pass `--yes`.',
    kind: 'undoing',
  },
  NEW_DOMAIN: {
    means: 'A region, zone or label appears for the first time.',
    todo: 'Check its spelling: a new zone may get a replica of every partition.',
    kind: 'doubtful',
  },
  NEW_PORT: {
    means: 'A new disk has a port that no other disk has.',
    todo: 'Check the port.',
    kind: 'unusual',
  },
  NOT_FOR_SWIFT: {
    means: 'The cluster seems to run Swift, but a new ring does not ask for the hash and the file that Swift needs.',
    todo: 'Give it `hash: md5` and `swiftFormat: 1`. If it is not for Swift, give it `hash: murmur3`.',
    kind: 'doubtful',
  },
  NO_WEIGHT: {
    means: 'A new disk has weight 0, and will hold nothing.',
    todo: 'Give it its size.',
    kind: 'unusual',
  },
  PARTITIONS_LOCKED: {
    means: 'A rollback would move partitions whose last moves may be in flight.',
    todo: 'Wait, or pass `--ignore-min-part-hours`.',
    kind: 'tooEarly',
  },
  PAST_MAX_FILL: {
    means: 'The moves would fill some disks past `maxFill`. A repair is never held for this.',
    todo: 'Add disks where the message says, or make the rounds smaller.',
    kind: 'risky',
    traits: ['grave'],
  },
  PIN_DROPPED: {
    means: 'A rule that keeps fragments in place is gone.',
    todo: 'Put it back if that was a mistake.',
    kind: 'omission',
  },
  REPLICAS_REINDEXED: {
    means: 'Some replicas get another index. That is harmless for whole copies.',
    todo: 'If the ring holds fragments, declare its erasure code first.',
    kind: 'note',
    traits: ['firstRound'],
  },
  ROLLBACK_UNDONE: {
    means: 'The cluster file brings back what a rollback took out.',
    todo: 'To keep the rollback, take the change out of the file too.',
    kind: 'doubtful',
  },
  ROW_CUT_SHORT: {
    means: 'A row has fewer cells than the header.',
    todo: 'Check that the file is whole, and give empty cells too.',
    kind: 'unusual',
  },
  ROWS_VANISHED: {
    means: 'The inventory no longer lists some disks.',
    todo: 'Keep each row, and give it the state `draining` or `failed`.',
    kind: 'unusual',
  },
  RULE_DROPPED: {
    means: 'A placement rule is gone.',
    todo: 'Put it back if that was a mistake.',
    kind: 'everyday',
  },
  SAFETY_CUT: {
    means: 'The worst failure of a region, zone, rack or host would cost more replicas than it does now.',
    todo: 'Add hardware first, or accept the risk.',
    kind: 'risky',
    traits: ['grave'],
  },
  SAME_DISKS: {
    means: 'New serials are declared to be new spellings, and not new disks. It shows only as an id.',
    todo: 'List the id only if no disk was swapped.',
    kind: 'risky',
  },
  SERIALS_CHANGED: {
    means: 'New serials would give up disks whose data may be fine.',
    todo: 'If only the spelling has changed, say so with the id or with `--same-disks`.',
    kind: 'risky',
  },
  SERIALS_RELEARNT: {
    means: "A recovered builder takes the inventory's serials on trust.",
    todo: 'If a disk was swapped meanwhile, run `replace-device` on it.',
    kind: 'note',
  },
  SETTING_CHANGED: {
    means: 'A setting or a key of the cluster file changes.',
    todo: 'Check that it is meant.',
    kind: 'unusual',
  },
  SEVERAL_REPLICAS_MOVE: {
    means: 'More than one replica of a partition moves at once.',
    todo: 'Go one version at a time.',
    kind: 'crowding',
  },
  SPARE_IN_RING: {
    means: 'A disk that holds replicas is marked `spare`, which would drain it.',
    todo: 'Mark it `draining` to take it out, or clear its state to keep it.',
    kind: 'risky',
  },
  STATE_UNKNOWN: {
    means: 'A state is no known word, so its disk counts as in service.',
    todo: 'Write `active`, `down`, `draining`, `failed` or `spare`.',
    kind: 'unusual',
  },
  WEIGHT_CUT: {
    means: 'The total weight falls by over a quarter.',
    todo: 'Check that no row is missing or wrongly marked.',
    kind: 'omission',
  },
  WEIGHT_IMPLAUSIBLE: {
    means: 'A weight is far from those of the other disks.',
    todo: 'Check its digits and its unit.',
    kind: 'doubtful',
  },
  WEIGHT_JUMPS: {
    means: 'A weight more than doubles, or falls by more than half.',
    todo: 'Check its digits and its unit.',
    kind: 'unusual',
  },
} as const satisfies Record<string, Notice>;
