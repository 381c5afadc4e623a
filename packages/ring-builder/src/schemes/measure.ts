import { sum } from '../collections.js';
import { BuilderError } from '../notices/errors.js';
import { amount } from '../text/words.js';
import { createScheme, type SchemeName, type SchemeOptions } from './catalogue.js';
import type { Scheme, WeightedMember } from './scheme.js';
import type { Assignment, Workload } from './workload.js';

export interface Movement {
  /** Copies of keys that changed node. */
  moved: number;
  /** The copies that had to move: those that the added node got, or the removed node had. */
  least: number;
  /** `moved` / `least`. Null if the node has no keys. */
  ratio: number | null;
}

/** A figure is null where the scheme cannot do the thing, and `notes` says why. */
export interface SchemeResult {
  name: SchemeName;
  /** The fullest node's load over its weighted part. */
  fullestNode: number | null;
  add: Movement | null;
  remove: Movement | null;
  /** The part of the keys with two replicas in one zone. */
  sharedZone: number | null;
  lookupsPerSecond: number | null;
  buildMs: number | null;
  tableBytes: number | null;
  notes: string[];
}

/** What every scheme is put through. */
export interface Trial {
  members: WeightedMember[];
  /** The node that is added. Its number follows the last member's. */
  newcomer: WeightedMember;
  leaver: number;
  zoneOf: Int32Array;
  workload: Workload;
  options: Required<Pick<SchemeOptions, 'replicas' | 'partPower' | 'points' | 'tableSize'>>;
}

const TIMING_MS = 100;

export function measure(name: SchemeName, trial: Trial): SchemeResult {
  const { members, newcomer, leaver, workload } = trial;
  const notes = settingsNote(name, trial);
  const unlessUnable = <Figure>(find: () => Figure): Figure | null => {
    try {
      return find();
    } catch (error) {
      if (!(error instanceof BuilderError)) throw error;
      notes.push(error.message);
      return null;
    }
  };
  const built = unlessUnable(() => build(name, trial));
  if (!built) {
    return {
      name,
      fullestNode: null,
      add: null,
      remove: null,
      sharedZone: null,
      lookupsPerSecond: null,
      buildMs: null,
      tableBytes: null,
      notes,
    };
  }
  const { scheme, buildMs } = built;
  if (!scheme.hasWeights && members.some(({ weight }) => weight !== members[0].weight)) {
    notes.push('It has no weights, so it treats all nodes alike.');
  }
  const base = workload.assignBy(scheme);

  const movement = (node: number, change: (changed: Scheme) => void): Movement => {
    const changed = build(name, trial).scheme;
    change(changed);
    const after = workload.assignBy(changed);
    const moved = workload.countMoves(base, after);
    const least = sum([base, after], ({ owners }) => owners.filter((owner) => owner === node).length);
    return { moved, least, ratio: least > 0 ? moved / least : null };
  };
  return {
    name,
    fullestNode: fullestNode(members, base),
    add: unlessUnable(() =>
      movement(members.length, (changed) => changed.add(changed.hasWeights ? newcomer : newcomer.name)),
    ),
    remove: unlessUnable(() => movement(leaver, (changed) => changed.remove(members[leaver].name))),
    sharedZone: workload.sharedZoneFraction(base, trial.zoneOf),
    lookupsPerSecond: timeLookups(scheme, workload.distinctKeys),
    buildMs,
    tableBytes: scheme.tableBytes(),
    notes,
  };
}

function settingsNote(name: SchemeName, { options }: Trial): string[] {
  const points = `${amount(options.points)} points for a node of average weight`;
  const notes: Partial<Record<SchemeName, string>> = {
    'virtual-node': `${points}.`,
    maglev: `${amount(options.tableSize)} slots.`,
    'bounded-loads': `${points}. It routes requests by load, so a key has no fixed home.`,
    'fixed-partition': `Part power ${options.partPower}. It gives up balance where keeping replicas apart takes that.`,
  };
  return notes[name] ? [notes[name]] : [];
}

function build(name: SchemeName, { members, options }: Trial): { scheme: Scheme; buildMs: number } {
  const started = performance.now();
  const scheme = createScheme(name, options);
  scheme.set(scheme.hasWeights ? members : members.map((member) => member.name));
  scheme.get('');
  return { scheme, buildMs: performance.now() - started };
}

export function fullestNode(members: readonly WeightedMember[], { loads }: Assignment): number {
  const loadPerWeight = sum(loads, Number) / sum(members, ({ weight }) => weight);
  return members.reduce((most, { weight }, node) => Math.max(most, loads[node] / (weight * loadPerWeight)), 0);
}

/** The first of two runs only warms the code up. */
function timeLookups(scheme: Scheme, keys: readonly string[]): number {
  const [, rate] = [TIMING_MS / 2, TIMING_MS].map((lengthMs) => {
    const started = performance.now();
    let lookups = 0;
    while (performance.now() - started < lengthMs) {
      for (const end = lookups + 1000; lookups < end; lookups++) scheme.get(keys[lookups % keys.length]);
    }
    return (1000 * lookups) / (performance.now() - started);
  });
  return rate;
}
