import type { Entry, InventoryProblem } from '../entries.js';
import type { Tree } from '../tree.js';
import type { Member } from './members.js';

/** The entries from `first` up to `end` take some of their fields from this member. */
export interface Reach {
  member: Member;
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
  const verdicts = new Map<Member, boolean>();
  const isFaulty = (member: Member): boolean => {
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

/** Those of its name, its keys and their values, but not those of its members. */
function ownLinesOf({ line, tree, body, isRoot }: Member): number[] {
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
