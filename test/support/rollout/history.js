// The operator's side of the rollout checker: versions from the real builder, seen through the real reader.
import {
  addDevices,
  applyInventory,
  configure,
  endMoves,
  inventoryOf,
  rebalance,
  removeDevices,
  replaceDevices,
  rollback,
  stepPartPower,
  unlockPartitions,
} from 'ring-builder';
import { NO_DEVICE } from 'ring-reader';
import { host, idsOf, readerOf, START } from '../rings.js';

/** Partitions share nothing but versions, so the checker follows one key. */
export const KEY = 'key';

const REFUSALS = /^(DATA_LOSS|TOO_FEW_DEVICES|WRONG_STATE)$/;
// The clock stands still, so only the disks' reports end a move.
const now = START;

/** What one version says of the key. */
class Version {
  constructor(builder, earlier) {
    this.published = builder.ring;
    this.ring = readerOf(builder);
    const { inFlight } = this.ring;
    this.partition = this.ring.partitionOf(KEY);
    this.owners = idsOf(this.ring.lookup(KEY));
    this.asked = idsOf(inFlight.readFrom(KEY));
    this.fetches = new Map(
      this.owners.flatMap((id) =>
        inFlight
          .workFor(id)
          .fetch.filter(({ partition }) => partition === this.partition)
          .map(({ from }) => [id, idsOf(from)]),
      ),
    );
    // The earliest version whose report ends each owner's move. A lower replica count starts all moves afresh.
    const kept = earlier && earlier.ring.replicas <= this.ring.replicas ? earlier.movedIn : undefined;
    this.movedIn = new Map(this.owners.map((id) => [id, kept?.get(id) ?? this.ring.version]));
    const { partition = [], index, source } = builder.ring.inFlight ?? {};
    const isDead = (move) => partition[move] === this.partition && source[move] === NO_DEVICE;
    this.deadSlots = new Set([...partition.keys()].filter(isDead).map((move) => index[move])).size;
  }
}

/** A builder, with every version that it has published. Each step from it is worked out once. */
export class History {
  static #count = 0;
  number = History.#count++;
  #next = new Map();

  constructor(builder, parent, step) {
    this.builder = builder;
    this.steps = parent ? [...parent.steps, step] : [];
    const earlier = parent?.versions ?? [undefined];
    const isNew = builder.ring !== parent?.builder.ring;
    /** By version number. */
    this.versions = isNew ? [...earlier, new Version(builder, earlier.at(-1))] : earlier;
    this.newest = this.versions.at(-1);
  }

  /** Undefined if the builder refuses the step, or it changes nothing. */
  after(step) {
    if (!this.#next.has(step)) this.#next.set(step, this.#take(step));
    return this.#next.get(step);
  }

  #take(step) {
    const [name, number] = step.split(':');
    try {
      const builder = STEPS[name](this, Number(number));
      return builder && builder !== this.builder ? new History(builder, this, step) : undefined;
    } catch (error) {
      if (REFUSALS.test(error.code)) return undefined;
      throw error;
    }
  }
}

const round = (builder, options) => rebalance(builder, { now, ...options }).builder;

function drained({ builder }, id) {
  const { host } = builder.devices.find((device) => device.id === id);
  const others = inventoryOf(builder).filter((device) => device.host !== host);
  return applyInventory(builder, others, { allowLargeDrain: true });
}

/** A number picks one of the key's owners. Each disk has a host of its own. */
const pick = (ids, number) => ids[number % ids.length];

const STEPS = {
  drain: (history, number) => round(drained(history, pick(history.newest.owners, number))),
  'drain despite the lock': (history, number) =>
    round(drained(history, pick(history.newest.owners, number)), { ignoreMinPartHours: true }),
  kill: ({ builder, newest }, number) => round(removeDevices(builder, { id: pick(newest.owners, number) })),
  'kill a source': ({ builder, newest }) =>
    newest.asked.length > newest.owners.length && round(removeDevices(builder, { id: newest.asked.at(-1) })),
  replace: ({ builder, newest }, number) =>
    round(replaceDevices(builder, { id: pick(newest.owners, number) }, { weight: 100 })),
  grow: ({ builder }, zone) => round(addDevices(builder, host(1 + zone, 100 + builder.nextDeviceId, 1))),
  'go on': ({ builder }) => round(builder),
  /** Makes one of the key's owners its leader, or the next best while that one has not arrived. */
  lead: ({ builder, newest }, number) => {
    const { host } = newest.ring.device(pick(newest.owners, number));
    return round(configure(builder, { leaders: { prefer: { host } } }));
  },
  replicas: ({ builder }, replicas) => round(configure(builder, { replicas })),
  'drop the replica of': (history, number) =>
    round(configure(drained(history, pick(history.newest.owners, number)), { replicas: history.builder.replicas - 1 })),
  'roll back': ({ builder, versions }, count) =>
    versions.at(-1 - count) &&
    rollback(builder, versions.at(-1 - count).published, {
      now,
      ignoreMinPartHours: true,
      confirmed: true,
      allAtOnce: true,
    }).builder,
  'part power': ({ builder }) => {
    const { nextPartPower } = builder.ring;
    const step = nextPartPower === null ? 'prepare' : nextPartPower > builder.partPower ? 'increase' : 'finish';
    return stepPartPower(builder, step, { now });
  },
  // These two must wait for the disks' reports.
  end: ({ builder }) => builder.ring.inFlight && endMoves(unlockPartitions(builder), { now }),
  unlock: ({ builder }) => builder.moveTimes && unlockPartitions(builder),
};

export const endsMoves = (step) => step === 'end' || step === 'unlock';
