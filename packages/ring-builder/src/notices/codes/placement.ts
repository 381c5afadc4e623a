import type { Notice } from '../notice.js';

/** What there is to say of a table, or of the rounds that change it. */
export const OF_PLACEMENT = {
  BUDGET_DROPPED: {
    means: 'The last round had a budget, and this one has none.',
    todo: 'Store the budget, so that it holds for every round.',
    traits: ['firstRound'],
  },
  BUDGET_TOO_SMALL: {
    means: 'The budget is too small ever to make the last moves.',
    todo: 'Raise it.',
  },
  DEAD_DEVICES_HOLD_REPLICAS: {
    means: 'The table still has replicas on dead devices.',
    todo: 'Rebalance, so that they are rebuilt.',
  },
  DEVICES_CATCHING_UP: {
    means: 'Disks that are back from an outage still count as absent, as they missed writes.',
    todo: 'Wait until the time that is given.',
  },
  DEVICES_DOWN: {
    means: 'Some disks are down, and moves that need them wait.',
    todo: 'Bring them back, or mark them as failed.',
    traits: ['inStatus', 'lastingDanger'],
  },
  DIFFERENT_LINEAGE: {
    means: 'The two rings come from different builders, so devices are matched by address.',
    todo: 'Check that you meant these two files.',
  },
  DIFFERENT_PART_POWER: {
    means: 'The two rings have different part powers, and are compared at the larger.',
    todo: 'Nothing.',
  },
  DROPS_DURING_MOVES: {
    means: 'A lower replica count drops copies of partitions whose moves may be in flight.',
    todo: 'Roll the ring out only after replication has caught up.',
    traits: ['firstRound'],
  },
  DROPS_WHILE_DOWN: {
    means: 'A lower replica count drops copies of partitions that have another copy on a disk that is down.',
    todo: 'Roll the ring out only after that disk is back.',
    traits: ['firstRound'],
  },
  FAILURE_LOSES_DATA: {
    means: 'The failure of one domain would leave partitions unreadable.',
    todo: 'Spread the ring over more domains. `risk` has the details.',
    traits: ['standing', 'lastingDanger'],
  },
  FLOORS_COST_MOVES: {
    means: "Over a tenth of a plan's moves only keep spread's floors.",
    todo: 'Weigh them against the writes that the message names, and set `spreadFloors` to false if the moves matter more.',
    traits: ['harmless'],
  },
  FLOORS_OFF: {
    means: "The imported table lacks spread's floors, so the builder does not ask for them.",
    todo: 'Nothing, or set `spreadFloors` to true and look at the plan.',
    traits: ['harmless'],
  },
  LARGE_OVERLOAD: {
    means: 'The overload is so large that a percentage was probably meant.',
    todo: 'Write `10%` or `0.1`.',
  },
  LEADERS_MATCH_NOTHING: {
    means: 'No device matches what `leaders` prefers, so the leaders are even over all devices.',
    todo: 'Check its spelling.',
    traits: ['standing'],
  },
  LEADERS_UNEVEN: {
    means: 'Some device is over a tenth from its even part of the first replicas.',
    todo: 'If your store asks replica 0 first, set `leaders` to `even`.',
    traits: ['harmless'],
  },
  MISSPREAD: {
    means: 'Some partitions do not have their replicas as far apart as they should.',
    todo: 'Rebalance until no moves remain.',
  },
  MOVES_IN_FLIGHT: {
    means: 'The part power is being changed while moves may be in flight.',
    todo: 'Let replication finish before you roll this ring out.',
  },
  MOVES_STALLED: {
    means: 'Some moves cannot be copied while disks are down.',
    todo: 'Bring those disks back, or mark them as failed.',
  },
  NO_SUCH_RULE: {
    means: 'No rule matches the one to clear.',
    todo: '`show` lists the rules.',
  },
  OLDER_VERSION: {
    means: 'The second ring is the older one, and nodes refuse to go back.',
    todo: 'Use `rollback` to go back.',
  },
  ONLY_COPIES_IN_FLIGHT: {
    means: 'Without the dead disks, some partitions depend on replicas that may not have arrived.',
    todo: 'Save what you can from the dead disks before you wipe them.',
    traits: ['firstRound'],
  },
  PENDING_EDITS: {
    means: 'The builder has edits that no ring has yet.',
    todo: 'Run `rebalance`, or `discard`.',
  },
  REBUILD_IN_FLIGHT: {
    means: 'Some replicas may not have been rebuilt yet.',
    todo: 'Go by the figures for right now.',
  },
  REMOVAL_UNDONE: {
    means: 'The edit takes back the pending removal of a dead device.',
    todo: 'Remove it again if it is dead.',
  },
  REPEATED_DEVICE: {
    means: 'One device holds several replicas of a partition.',
    todo: 'Rebalance, which repairs that at once.',
  },
  REPLICA_COUNT_WAITS: {
    means: 'The replica count changes only once nothing is in flight.',
    todo: 'Wait for the moves to arrive.',
    traits: ['everyRun'],
  },
  RULE_COVERS_NOTHING: {
    means: 'No device falls under a rule.',
    todo: 'Check its spelling.',
    traits: ['standing'],
  },
  RULES_BROKEN: {
    means: 'Some partitions break a placement rule.',
    todo: 'Rebalance until no moves remain.',
  },
  SAFEST_IS_BETTER: {
    means: 'The spread `safest` would be safer than `swift`, or hold more.',
    todo: 'Switch, and look at the plan first.',
  },
  SPREAD_COSTS_CAPACITY: {
    means: 'Keeping replicas apart leaves some capacity unusable.',
    todo: 'Add weight where the message says, or cap the overload.',
    traits: ['standing'],
  },
  TINY_SHARES: {
    means: 'Some devices have a share below one replica, and may stay empty.',
    todo: 'Check the weights, or grow the part power.',
    traits: ['standing'],
  },
  UNBALANCED: {
    means: 'Some devices are not at their share.',
    todo: 'Rebalance until no moves remain.',
  },
  UNREADABLE: {
    means: 'Some partitions have too few living replicas to be read.',
    todo: 'Bring a disk back, or give them up with `--allow-data-loss`.',
  },
  WEIGHTS_COST_SPREAD: {
    means: 'The overload is too low to keep all replicas apart.',
    todo: 'Set the overload to `auto`, or add weight where the message says.',
    traits: ['standing', 'lastingDanger'],
  },
  WRITES_FAIL: {
    means: 'Too few servers would be left for Swift to write some partitions.',
    todo: 'Stop fewer at once, or add domains.',
  },
} as const satisfies Record<string, Notice>;
