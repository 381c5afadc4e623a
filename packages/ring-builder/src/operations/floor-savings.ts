import { countReplicas } from 'ring-reader/internal';
import { FailureCosts } from '../analysis/failures/failure-costs.js';
import { describeFloorCost, type FloorCost, floorCostOf } from '../analysis/failures/floor-cost.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { sum } from '../collections.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import { heldByDomain, type Layout } from '../placement/rules/layout.js';
import { say, setTo } from '../text/wording.js';
import { amount, counted } from '../text/words.js';

const NOTABLE_SAVING = 0.1;

/** What a plan would save with `spreadFloors: false`. */
export interface FloorSavings {
  savedMoves: number;
  /** As `risk` would give it for the ring that such a plan ends in. */
  cost: FloorCost;
  /** How much `risk`'s figure for that level would rise: the partitions that not even handoffs let be written. */
  moreUnwritable: number;
}

/** Where a plan ends, and all of its moves, those that wait included. */
export interface PlannedEnd {
  builder: Builder;
  moves: number;
}

/** Null unless over a tenth of the moves are for the floors. `planFor` is called only if that is possible. */
export function findFloorSavings(
  builder: Builder,
  layout: Layout,
  planned: PlannedEnd,
  planFor: (builder: Builder) => PlannedEnd,
): FloorSavings | null {
  const { required, floor, ruleMin, low, idOf, terms } = layout;
  if (!builder.ring || !terms.spreadFloors || required.every((domain) => floor[domain] <= ruleMin[domain])) return null;
  const isNotable = (moves: number): boolean => planned.moves - moves > NOTABLE_SAVING * planned.moves;
  const held = heldByDomain(layout, countReplicas(builder.ring.table));
  if (!isNotable(sum(idOf.keys(), (device) => Math.max(0, low[device] - held[device])))) return null;
  const other = planFor({ ...builder, spreadFloors: false });
  if (!isNotable(other.moves)) return null;

  const cost = floorCostOf(requireRing(other.builder));
  const [withFloors, without] = [planned, other].map(
    (end) => new FailureCosts(requireRing(end.builder)).ofLevel(cost.level).cost.unwritable,
  );
  return { savedMoves: planned.moves - other.moves, cost, moreUnwritable: Math.max(0, without - withFloors) };
}

export function warnOfFloorSavings(savings: FloorSavings | null, moves: number): Warning[] {
  if (!savings) return [];
  const { savedMoves, cost, moreUnwritable } = savings;
  const evenSo =
    moreUnwritable > 0 ? ` Even with handoffs, ${counted(moreUnwritable, 'more partition')} could not.` : '';
  return warningsFrom({
    FLOORS_COST_MOVES: say`Without spread's floors, this would take ${amount(moves - savedMoves)} moves instead of ${amount(moves)}, and the ceilings would stay. The cost: ${describeFloorCost(cost)}.${evenSo} To drop the floors, ${setTo('spreadFloors', 'false')}.`,
  });
}
