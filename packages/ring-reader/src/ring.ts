import { type Address, isAt } from './address.js';
import { type Device, indexById } from './device.js';
import { checkDeviceId } from './device-id.js';
import { openEnvelopeInSteps } from './envelope.js';
import { badArgument, RingError } from './errors.js';
import { type HandoffOrder, orderHandoffs } from './handoffs.js';
import { InFlight } from './in-flight.js';
import { type Key, type KeyHash, md5Hash, murmur3Hash, type Secret } from './key-hash.js';
import { emptyMoves } from './moves.js';
import { type HashName, RING_HEADER, type RingData, readDownIds, readRingFieldsInSteps } from './ring-file.js';
import { finish, type Steps } from './steps.js';
import { checkPartition, countReplicasInSteps, replicasOf, type Table, topBits } from './table.js';

export interface RingOptions {
  /** For md5 rings. With Swift, these are `swift_hash_path_prefix` and `swift_hash_path_suffix`. */
  secret?: Secret;
}

/** Checks and decodes the bytes of a ring file. The ring keeps no reference to them. */
export function parseRing(bytes: Uint8Array | ArrayBuffer, options?: RingOptions): Ring {
  const view = bytes instanceof ArrayBuffer ? new Uint8Array(bytes) : bytes;
  if (!(view instanceof Uint8Array)) throw badArgument('the bytes of a ring file', typeof bytes);
  return finish(parseRingInSteps(view, options));
}

export function* parseRingInSteps(bytes: Uint8Array, options?: RingOptions): Steps<Ring> {
  const fields = yield* openEnvelopeInSteps(bytes, RING_HEADER);
  return new Ring(yield* readRingFieldsInSteps(fields), options, readDownIds(fields));
}

/** One version of a ring. It never changes, and nothing that it returns can change it. */
export class Ring {
  /** Shared by all versions from one builder. */
  readonly id: string;
  readonly version: number;
  readonly hash: HashName;
  readonly partPower: number;
  /** Set while the part power is being grown. */
  readonly nextPartPower: number | null;
  readonly partitionCount: number;
  /** Replicas per partition, which may be fractional. */
  readonly replicas: number;
  /** The most replicas that any partition has. */
  readonly maxReplicas: number;
  readonly devices: readonly Device[];
  /** Ids of devices that were drained and have left. They may still be copied from. */
  readonly retiredIds: readonly number[];
  /** Where data may be while it moves. */
  readonly inFlight: InFlight;

  readonly #table: Table;
  readonly #byId: Device[];
  readonly #hashKey: KeyHash;
  readonly #downIds: readonly number[];
  #holders: readonly Device[] | undefined;
  #handoffOrder: HandoffOrder | undefined;

  constructor(data: RingData, { secret }: RingOptions = {}, downIds: readonly number[] = []) {
    const { table, devices } = data;
    this.id = data.id;
    this.version = data.version;
    this.hash = data.hash;
    this.partPower = table.partPower;
    this.nextPartPower = data.nextPartPower;
    this.partitionCount = table.partitionCount;
    this.replicas = table.cellCount / table.partitionCount;
    this.maxReplicas = table.width;
    this.devices = Object.freeze([...devices]);
    this.retiredIds = Object.freeze([...data.retiredIds]);
    this.#table = table;
    this.#byId = indexById(devices);
    this.#hashKey = chooseHash(data, secret);
    this.inFlight = new InFlight(this, table, data.inFlight ?? emptyMoves(0));
    this.#downIds = downIds;
    Object.freeze(this);
  }

  partitionOf(key: Key): number {
    return topBits(this.#hashKey(key), this.partPower);
  }

  /** The key's partition under `nextPartPower`, or its present one if that is not set. */
  nextPartitionOf(key: Key): number {
    return topBits(this.#hashKey(key), this.nextPartPower ?? this.partPower);
  }

  /** The devices that hold a key, in replica order. */
  lookup(key: Key): Device[] {
    const partition = this.partitionOf(key);
    const { cells, width, fullPartitions } = this.#table;
    // Three replicas are a special case, as V8 makes an array literal much faster than it fills an array.
    if (width === 3 && partition < fullPartitions) {
      const first = cells[partition * 3];
      const second = cells[partition * 3 + 1];
      const third = cells[partition * 3 + 2];
      const byId = this.#byId;
      if (first !== second && first !== third && second !== third) return [byId[first], byId[second], byId[third]];
    }
    return this.devicesOf(partition);
  }

  /** Writes the key's device ids into `ids`, in replica order, and returns their count. Allocates nothing. */
  lookupInto(key: Key, ids: Uint16Array): number {
    checkRoom(ids, this.maxReplicas);
    const { cells, width } = this.#table;
    const partition = this.partitionOf(key);
    const count = replicasOf(this.#table, partition);
    for (let replica = 0; replica < count; replica++) ids[replica] = cells[partition * width + replica];
    return count;
  }

  /** Gives `maxReplicas` device ids for each key in turn. A partition with fewer ends in `NO_DEVICE`. */
  lookupBatch(keys: readonly Key[], ids: Uint16Array = new Uint16Array(keys.length * this.maxReplicas)): Uint16Array {
    const { cells, width } = this.#table;
    checkRoom(ids, keys.length * width);
    // Hashing a few keys first lets the processor wait for all of their rows at once.
    const rows = new Int32Array(16);
    for (let first = 0; first < keys.length; first += rows.length) {
      const count = Math.min(rows.length, keys.length - first);
      for (let index = 0; index < count; index++) rows[index] = this.partitionOf(keys[first + index]) * width;
      for (let index = 0, next = first * width; index < count; index++) {
        for (let replica = 0; replica < width; replica++) ids[next++] = cells[rows[index] + replica];
      }
    }
    return ids;
  }

  /** The devices that hold a partition, in replica order. */
  devicesOf(partition: number): Device[] {
    checkPartition(this.#table, partition);
    const { cells, width } = this.#table;
    const count = replicasOf(this.#table, partition);
    const devices = new Array<Device>(count);
    let repeats = false;
    for (let replica = 0, row = partition * width; replica < count; replica++) {
      const id = cells[row + replica];
      devices[replica] = this.#byId[id];
      for (let earlier = 0; earlier < replica; earlier++) repeats ||= cells[row + earlier] === id;
    }
    // A table imported from Swift may name a device twice. Swift lists it once.
    return repeats ? [...new Set(devices)] : devices;
  }

  device(id: number): Device | undefined {
    return Number.isInteger(id) ? this.#byId[id] : undefined;
  }

  /** Whether the operator has marked a device's disk as down: it keeps its replicas, and is expected back. */
  isDown(deviceId: number): boolean {
    checkDeviceId(deviceId);
    const departed = this.inFlight.departed.find(({ id }) => id === deviceId);
    // A disk that came back is marked under its new id, which comes first.
    return this.#downIds.includes(departed ? this.devicesAt(departed)[0].id : deviceId);
  }

  /** The devices at a node's address. Any that have left the ring and are still a source come last. */
  devicesAt(address: Address): Device[] {
    return [...this.devices, ...this.inFlight.departed].filter(isAt(address));
  }

  /** The devices that hold at least one replica. */
  holders(): readonly Device[] {
    return this.#holders ?? finish(this.#findHolders());
  }

  /** The partitions that a device holds, in rising order. Reads the whole table. */
  partitionsOf(deviceId: number): number[] {
    checkDeviceId(deviceId);
    if (!this.device(deviceId)) return [];
    const { cells, width } = this.#table;
    const partitions: number[] = [];
    for (let cell = cells.indexOf(deviceId); cell >= 0; ) {
      const partition = Math.floor(cell / width);
      partitions.push(partition);
      cell = cells.indexOf(deviceId, (partition + 1) * width);
    }
    return partitions;
  }

  /** Stand-ins for a partition's devices, found lazily: unused regions first, then zones, hosts and devices. */
  handoffs(partition: number): Generator<Device, void, undefined> {
    const primaries = this.devicesOf(partition);
    return (this.#handoffOrder ?? finish(Ring.prepareHandoffs(this)))(partition, primaries);
  }

  /** Computes what `holders()` and `handoffs()` need, in steps. It is static to stay out of the public type. */
  static *prepareHandoffs(ring: Ring): Steps<HandoffOrder> {
    ring.#handoffOrder ??= yield* orderHandoffs(ring.#table, ring.#holders ?? (yield* ring.#findHolders()), ring.#byId);
    return ring.#handoffOrder;
  }

  *#findHolders(): Steps<readonly Device[]> {
    const held = yield* countReplicasInSteps(this.#table);
    this.#holders = Object.freeze(this.devices.filter(({ id }) => held[id] > 0));
    return this.#holders;
  }
}

function checkRoom(ids: Uint16Array, count: number): void {
  if (!(ids.length >= count)) throw badArgument(`room for ${count} ids`, ids.length);
}

function chooseHash({ hash, needsSecret }: RingData, secret: Secret | undefined): KeyHash {
  const hasSecret = Boolean(secret?.prefix?.length || secret?.suffix?.length);
  if (hash === 'murmur3') {
    if (hasSecret) throw badArgument('no secret for a murmur3 ring', 'one');
    return murmur3Hash();
  }
  if (hasSecret || !needsSecret) return md5Hash(secret);
  return () => {
    throw new RingError('SECRET_REQUIRED', 'This ring needs the option { secret: { prefix, suffix } }.');
  };
}
