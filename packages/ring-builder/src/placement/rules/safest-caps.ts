import { sum } from '../../collections.js';
import type { Limits } from './domain-limits.js';

/**
 * The most replicas of a partition that each domain may hold, for the safest spread there is. Each level, from the
 * top down, gets the least cap that still leaves room for all replicas. Then siblings are capped as evenly as their
 * parent allows, so that a crowded part of the cluster does not excuse crowding in the others.
 */
export function safestCaps(cluster: Limits, replicas: number): (limits: Limits) => number {
  const most = Math.ceil(replicas);
  const capByLevel = new Map<string, number>();
  /** Minus infinity if the caps leave some domain less room than it needs. */
  const roomOf = ({ domain, children, need, room }: Limits): number => {
    if (children.length === 0) return room;
    const capped = Math.min(room, Math.max(need, capByLevel.get(domain.level) ?? most), sum(children, roomOf));
    return capped < need ? -Infinity : capped;
  };
  for (let limits = cluster.children[0]; limits.children.length > 0; limits = limits.children[0]) {
    const { level } = limits.domain;
    const fits = (cap: number): boolean => {
      capByLevel.set(level, cap);
      return sum(cluster.children, roomOf) >= most;
    };
    capByLevel.set(level, leastThat(fits, 1, most));
  }

  const caps = new Map<Limits, number>();
  const capSiblings = (parent: Limits, parentsCap: number): void => {
    caps.set(parent, parentsCap);
    const { children } = parent;
    if (children.length === 0) return;
    // An only child has all of its parent's room.
    const rooms = children.length === 1 ? [parentsCap] : children.map(roomOf);
    const capsAt = (cap: number): number[] =>
      children.map(({ need }, child) => Math.min(rooms[child], Math.max(cap, need)));
    const chosen = capsAt(leastThat((cap) => sum(capsAt(cap), Number) >= parentsCap, 0, parentsCap));
    for (const [child, cap] of chosen.entries()) capSiblings(children[child], cap);
  };
  capSiblings(cluster, most);
  return (limits) => caps.get(limits) ?? 0;
}

/** The least whole number that passes a test which `high` passes, and every number after the first that does. */
function leastThat(passes: (value: number) => boolean, low: number, high: number): number {
  if (low >= high || passes(low)) return low;
  const middle = (low + high + 1) >> 1;
  return passes(middle) ? leastThat(passes, low + 1, middle) : leastThat(passes, middle + 1, high);
}
