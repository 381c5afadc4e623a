import type { Table } from 'ring-reader/internal';
import { NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { markIds } from '../../model/device.js';
import type { Presence, Sources } from './presence.js';

/** What each domain's failure would take from one partition. Loading the next partition allocates nothing. */
export class RowLosses {
  /** How many replicas the partition should have, and how many of those are absent already. */
  replicas = 0;
  absent = 0;
  /** The first `domainCount` entries of `domains` are the domains whose failure would cost the partition a replica. */
  domainCount = 0;
  readonly domains: Int32Array;
  /** By domain: the replicas that its failure would take, beyond the absent ones. */
  readonly lostWith: Int32Array;

  readonly #table: Table;
  readonly #sources: Sources | undefined;
  readonly #domainById: Int32Array;
  #partition = 0;
  /** The partition's moves in flight, as a range of indexes into `#sources`. */
  #firstMove = 0;
  #endMove = 0;

  /** Domains are numbered below `domainCount`. `domainById` may change between one `load` and the next. */
  constructor({ table, sources }: Presence, domainById: Int32Array, domainCount: number) {
    this.#table = table;
    this.#sources = sources;
    this.#domainById = domainById;
    this.domains = new Int32Array(domainCount);
    this.lostWith = new Int32Array(domainCount);
  }

  load(partition: number): void {
    const { domains, lostWith } = this;
    const { cells, width } = this.#table;
    const domainById = this.#domainById;
    for (let place = 0; place < this.domainCount; place++) lostWith[domains[place]] = 0;
    const replicas = replicasOf(this.#table, partition);
    let absent = 0;
    let domainCount = 0;
    for (let cell = partition * width, end = cell + replicas; cell < end; cell++) {
      const id = cells[cell];
      if (id === NO_DEVICE) absent++;
      else if (lostWith[domainById[id]]++ === 0) domains[domainCount++] = domainById[id];
    }
    this.#partition = partition;
    this.replicas = replicas;
    this.absent = absent;
    this.domainCount = domainCount;
    this.#endMove = this.#firstMove;
    const sources = this.#sources;
    if (sources && sources.movingBits[partition >>> 3] & (1 << (partition & 7))) this.#addSources(sources);
  }

  /** A domain that has both ends of a move takes only one replica. */
  #addSources({ firstMove, index, source }: Sources): void {
    this.#firstMove = firstMove[this.#partition];
    this.#endMove = firstMove[this.#partition + 1];
    for (let move = this.#firstMove; move < this.#endMove; move++) {
      const domain = this.#domainById[source[move]];
      if (this.#isLost(index[move], domain, domain, move)) continue;
      if (this.lostWith[domain]++ === 0) this.domains[this.domainCount++] = domain;
    }
  }

  /** How many different fragments are left without one domain, or two. Replica i holds fragment i mod `fragments`. */
  fragmentsWithout(fragments: number, domain: number, other = domain): number {
    const endMove = this.#endMove;
    let left = 0;
    for (let fragment = 0; fragment < fragments; fragment++) {
      let replica = fragment;
      while (replica < this.replicas && this.#isLost(replica, domain, other, endMove)) replica += fragments;
      if (replica < this.replicas) left++;
    }
    return left;
  }

  /** Whether a replica is absent, or lost with either domain. Only its sources listed before `endMove` count. */
  #isLost(replica: number, domain: number, other: number, endMove: number): boolean {
    const domainById = this.#domainById;
    const id = this.#table.cells[this.#partition * this.#table.width + replica];
    if (id === NO_DEVICE || domainById[id] === domain || domainById[id] === other) return true;
    if (!this.#sources) return false;
    const { index, source } = this.#sources;
    for (let move = this.#firstMove; move < endMove; move++) {
      const from = domainById[source[move]];
      if (index[move] === replica && (from === domain || from === other)) return true;
    }
    return false;
  }
}

/** The domain of all devices that stay up, when the failure of only some is tested. */
export const STAYS_UP = 0;

/** Puts the given devices into domain 1, and leaves the others in STAYS_UP. */
export function failingTogether(ids: readonly number[]): Int32Array {
  return Int32Array.from(markIds(ids));
}

/** A number that no domain has. */
export const NO_DOMAIN = -1;

/** Re-indexes a list from position in `devices` to device id. */
export function byId(devices: Presence['devices'], byPlace: ArrayLike<number>): Int32Array {
  const found = new Int32Array(NO_DEVICE + 1);
  for (const [place, { id }] of devices.entries()) found[id] = byPlace[place];
  return found;
}
