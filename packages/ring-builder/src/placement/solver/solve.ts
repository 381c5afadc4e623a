import type { Table } from 'ring-reader/internal';
import { invariant } from '../../notices/errors.js';
import type { Progress } from '../in-batches.js';
import type { Random } from '../random.js';
import { DomainGraph } from './domain-graph.js';
import { sweepTowardsFloors } from './floors.js';
import { Flow } from './flow.js';
import { totalExcess } from './graph.js';
import { sweepHomewards } from './homecoming.js';
import { pushExcess } from './push-excess.js';
import { shareRelays } from './relays.js';
import { repairRows } from './repair-rows.js';
import type { RepairCauses } from './row-repairer.js';
import { type Search, UNREACHED } from './search.js';
import type { Start } from './start.js';
import { sweepDirectMoves } from './sweep.js';

/** The fewest moves, split by what makes them necessary. */
export interface MoveCauses extends RepairCauses {
  balance: number;
}

export interface Solution {
  /** The final table. Its rows are sets: replica indexes are settled by the rounds. */
  readonly target: Table;
  /** 1 for each partition whose row may have changed. */
  readonly touched: Uint8Array;
  /** By domain: what it holds in the final table. */
  readonly quota: Int32Array;
  /** By device: the one that replaces it, or itself. */
  readonly heirOf: Int32Array;
  readonly moves: number;
  readonly causes: MoveCauses;
}

/**
 * Finds a table with spread and balance that is exactly the fewest moves away, and of those, one that shares its relays
 * out by the devices' shares. docs/algorithm.md has the proofs.
 */
export function solve(start: Start, random: Random, progress?: Progress): Solution {
  const flow = new Flow(start, random);
  const repairs = repairRows(flow, start, progress);
  const repairMoves = flow.moves;
  const graph = new DomainGraph(flow);
  while (totalExcess(flow) > 0) {
    sweepHomewards(flow, start);
    sweepTowardsFloors(flow);
    sweepDirectMoves(flow, progress);
    const deadEnd = pushExcess(graph, progress);
    if (deadEnd) raisePrices(flow, deadEnd);
  }
  shareRelays(flow, start, progress);
  const causes = { ...repairs, balance: flow.moves - repairMoves };
  return {
    target: flow.table,
    touched: flow.touched,
    quota: flow.quota,
    heirOf: flow.heirOf,
    moves: flow.moves,
    causes,
  };
}

/** No tight arc leaves the reached domains, so the rest can cost 1 more without any arc undercutting the prices. */
function raisePrices(flow: Flow, { levels }: Search): void {
  for (const [domain, level] of levels.entries()) if (level === UNREACHED) flow.raisePrice(domain);
  // A cheapest path visits each device once and costs at most 1 an arc.
  invariant(
    flow.price.every((price) => price <= flow.layout.deviceCount),
    'all excess can be placed',
  );
  flow.preferFloors();
  // From here on each replica of excess costs a move, and a round takes one move from each partition.
  const fewestRounds = Math.ceil((flow.moves + totalExcess(flow)) / flow.table.partitionCount);
  flow.roundLimit = Math.max(flow.roundLimit, fewestRounds);
}
