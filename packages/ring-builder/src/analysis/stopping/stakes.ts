import type { Table } from 'ring-reader/internal';
import { indexById, NO_DEVICE } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../../builder/builder.js';
import { requireRing } from '../../builder/builder.js';
import { absentIdsOf } from '../../builder/health.js';
import { ringAsKnown, unlistedMoves } from '../../builder/in-flight.js';
import type { Code } from '../../model/erasure-code.js';
import { codeOf, isCoded } from '../../model/erasure-code.js';
import { hostKey } from '../../model/host.js';
import type { Warning } from '../../notices/errors.js';
import { countRepeats, replicaIndexOf } from '../../placement/tables.js';
import type { Presence } from '../failures/presence.js';
import { presenceNow, presenceOnArrival, servesSwift } from '../failures/presence.js';
import { NO_DOMAIN, RowLosses } from '../failures/row-losses.js';
import { warnOfCatchingUp } from '../state/down-devices.js';

/** One ring as it stands right now, and how much of each partition must stay up. */
export interface Stakes {
  readonly name: string;
  readonly builder: Builder;
  /** The ring that nodes have loaded. */
  readonly ring: PublishedRing;
  readonly absentIds: readonly number[];
  /** Whether clients may be using the reader's `isQuorum`. */
  readonly hasQuorums: boolean;
  /** Why devices count as absent that are neither dead nor down. */
  readonly warnings: readonly Warning[];
  readonly now: Presence;
  readonly onArrival: Presence;
  /** 1 for each partition that has moved lately, where the ring does not say which of its replicas did. */
  readonly hasUnlistedMove: Uint8Array | undefined;
  /** How many different fragments a partition has. Without an erasure code, each replica counts as one. */
  readonly fragments: number;
  readonly duplication: number;
  /** By a partition's replica count: the different fragments that it must keep. */
  readonly keepOf: readonly number[];
}

export function stakesOf(name: string, builder: Builder, keep: number | undefined, now: number): Stakes {
  const known = ringAsKnown(builder, now);
  const code = codeOf(builder);
  const hasQuorums = !servesSwift(known) && !isCoded(code) && known.table.width >= FEWEST_FOR_QUORUMS;
  // Clients count a quorum by the moves that their ring lists, whatever has arrived since.
  const ring = hasQuorums ? { ...known, inFlight: requireRing(builder).inFlight } : known;
  const absentIds = [...new Set([...absentIdsOf(ring), ...movedAwayIds(builder)])];
  const distinct = { ...ring, table: withoutRepeats(ring.table) };
  return {
    name,
    builder,
    ring,
    absentIds,
    hasQuorums,
    warnings: warnOfCatchingUp(builder, now),
    now: presenceNow(distinct, absentIds, { asksSources: !servesSwift(ring) }),
    onArrival: presenceOnArrival(distinct, absentIds),
    hasUnlistedMove: ring.provenance.listsAllMoves ? undefined : unlistedMoves(builder, ring.inFlight, now),
    fragments: isCoded(code) ? code.fragments : ring.table.width,
    duplication: builder.duplication,
    keepOf: Array.from(
      { length: ring.table.width + 1 },
      (_, replicas) => keep ?? usualKeep(code, replicas, hasQuorums),
    ),
  };
}

/** With fewer replicas, a quorum takes all of them, so no store that can stop a host uses quorums. */
const FEWEST_FOR_QUORUMS = 3;

/**
 * More than half of the copies for a quorum, and half otherwise, as Swift needs. With a code, one fragment more than a
 * read takes, unless that would be all of them.
 */
function usualKeep(code: Code, replicas: number, hasQuorums: boolean): number {
  if (isCoded(code)) return code.needed + Math.min(1, code.fragments - code.needed - 1);
  return hasQuorums ? Math.floor(replicas / 2) + 1 : Math.ceil(replicas / 2);
}

/** Disks that the builder has on another host than the ring does. Nodes may still look for them on the old host. */
function movedAwayIds({ ring, devices }: Builder): number[] {
  const published = indexById(ring?.devices ?? []);
  return devices
    .filter(({ id, host }) => published[id] && hostKey(published[id].host) !== hostKey(host))
    .map(({ id }) => id);
}

/** A table from Swift may name a device twice for one partition, and the device then stores only one replica. */
function withoutRepeats(table: Table): Table {
  if (countRepeats(table) === 0) return table;
  const cells = table.cells.map((id, cell) =>
    replicaIndexOf(table, Math.floor(cell / table.width), id) < cell % table.width ? NO_DEVICE : id,
  );
  return { ...table, cells };
}

/** The stakes once all of the ring's moves have arrived. */
export function afterArrival(stakes: Stakes): Stakes {
  return { ...stakes, now: stakes.onArrival, hasUnlistedMove: undefined };
}

/** Says of one partition at a time whether it can do without some groups of devices. */
export class StopTest {
  readonly row: RowLosses;
  readonly #stakes: Stakes;
  #keep = 0;
  /** The loaded partition can lose this many replicas, whichever they are. */
  #spare = 0;

  constructor(stakes: Stakes, groupById: Int32Array, groupCount: number) {
    this.#stakes = stakes;
    this.row = new RowLosses(stakes.now, groupById, groupCount);
  }

  load(partition: number): void {
    const { row } = this;
    const { keepOf, hasUnlistedMove, duplication } = this.#stakes;
    row.load(partition);
    this.#keep = keepOf[row.replicas] + (hasUnlistedMove ? hasUnlistedMove[partition] : 0);
    this.#spare = row.replicas - row.absent - (this.#keep - 1) * duplication - 1;
  }

  isShortAlready(): boolean {
    return this.#spare < 0 && this.row.fragmentsWithout(this.#stakes.fragments, NO_DOMAIN) < this.#keep;
  }

  /** The highest `keep` with which the partition could do without that group. */
  mostKeptWithout(group: number): number {
    const unlisted = this.#keep - this.#stakes.keepOf[this.row.replicas];
    return this.row.fragmentsWithout(this.#stakes.fragments, group) - unlisted;
  }

  isShortWithout(group: number, other = group): boolean {
    const { row } = this;
    const lostAtMost = row.lostWith[group] + (other === group ? 0 : row.lostWith[other]);
    return lostAtMost > this.#spare && row.fragmentsWithout(this.#stakes.fragments, group, other) < this.#keep;
  }
}
