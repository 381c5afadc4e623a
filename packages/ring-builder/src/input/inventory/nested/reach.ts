import type { Entry, InventoryProblem } from '../entries.js';
import type { Tree } from '../tree.js';
import type { NestedMember } from './members.js';

/** The entries from `first` up to `end` take some of their fields from this member. */
export interface Reach {
  member: NestedMember;
  first: number;
  end: number;
}

/**
 * Marks the entries under each region, zone, host or device that has a problem among its own keys. A problem that is
 * in none of them, such as a second document, may touch any entry.
 */
export function markDoubtful(entries: Entry[], reaches: readonly Reach[], problems: readonly InventoryProblem[]): void {
  if (problems.length === 0) return;
  const faultLines = new Set(problems.flatMap(({ line, twinLine = line }) => [line, twinLine]));
  const unplaced = new Set(problems.map(({ line, twinLine = line }) => twinLine));
  const verdicts = new Map<NestedMember, boolean>();
  const isFaulty = (member: NestedMember): boolean => {
    const lines = ownLinesOf(member);
    for (const line of lines) unplaced.delete(line);
    return lines.some((line) => faultLines.has(line));
  };
  for (const { member, first, end } of reaches) {
    if (!verdicts.has(member)) verdicts.set(member, isFaulty(member));
    if (verdicts.get(member)) for (let index = first; index < end; index++) entries[index].isInDoubt = true;
  }
  if (unplaced.size > 0) for (const entry of entries) entry.isInDoubt = true;
}

/** The lines of a member's name, keys and values, without those of the members inside it. */
function ownLinesOf({ line, tree, body, isRoot }: NestedMember): number[] {
  const pairs = tree.kind === 'map' ? tree.pairs : [];
  const isGroup = (value: Tree): boolean => body.groups.some((group) => group.tree === value);
  return [
    ...(isRoot ? [] : [line]),
    ...pairs.flatMap(({ line, value }) => (isGroup(value) ? line : [line, ...linesInside(value)])),
  ];
}

function linesInside(value: Tree): number[] {
  const parts = value.kind === 'map' ? value.pairs : value.kind === 'list' ? value.items : [value];
  return parts.map(({ line }) => line);
}
