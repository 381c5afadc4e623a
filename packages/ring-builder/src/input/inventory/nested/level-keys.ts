import { pluralsOf, USUAL_ADDED_LEVELS } from '../level-names.js';
import type { Tree } from '../tree.js';
import { simplified, type Vocabulary } from '../vocabulary.js';

const BASE_GROUPS = [
  ['regions', 'region'],
  ['zones', 'zone'],
  ['hosts', 'host'],
  ['servers', 'host'],
  ['nodes', 'host'],
  ['devices', 'device'],
  ['disks', 'device'],
  ['drives', 'device'],
] as const;

/** The keys that hold the members of a level, such as `zones` and `racks`, and how they may nest. */
export class Groups {
  readonly #order: readonly string[];
  readonly #ownLevels: Set<string>;
  readonly #byName: Map<string, string>;
  readonly #byKey = new Map<string, string | undefined>();
  readonly #bodies = new Map<Tree, boolean>();

  constructor({ order, addedLevels }: Vocabulary) {
    const named = (levels: readonly string[]) =>
      levels.flatMap((level) => pluralsOf(level).map((plural) => [plural, level] as const));
    this.#order = [...order, 'device'];
    this.#ownLevels = new Set([...this.#order, ...addedLevels]);
    this.#byName = new Map([...named(USUAL_ADDED_LEVELS), ...BASE_GROUPS, ...named(addedLevels)]);
  }

  /** The keys whose misspellings are refused. */
  get names(): string[] {
    return [...this.#byName].flatMap(([name, level]) => (this.isOwn(level) ? name : []));
  }

  /** A usual level such as rack has groups even if the builder lacks it, so that their disks are not lost. */
  isOwn(level: string): boolean {
    return this.#ownLevels.has(level);
  }

  levelOf(key: string, value: Tree): string | undefined {
    if (!this.#byKey.has(key)) this.#byKey.set(key, this.#byName.get(simplified(key)));
    const level = this.#byKey.get(key);
    // "chassis: 4" is a label, and "racks: 4" only a count.
    const isLabel = level && value.kind === 'text' && (!this.isOwn(level) || simplified(key) === simplified(level));
    return isLabel ? undefined : level;
  }

  /** Whether any of the group's members has a group of its own. */
  leadsOn(group: Tree): boolean {
    const members =
      group.kind === 'map' ? group.pairs.map(({ value }) => value) : group.kind === 'list' ? group.items : [];
    return members.some((body) => this.#hasGroup(body));
  }

  /** Aliases can bring one body up many times, so the answer is kept. */
  #hasGroup(body: Tree): boolean {
    const answer =
      this.#bodies.get(body) ?? (body.kind === 'map' && body.pairs.some(({ key, value }) => this.levelOf(key, value)));
    this.#bodies.set(body, answer);
    return answer;
  }

  /** The innermost of the enclosing levels that cannot hold this one. */
  findBarrier(level: string, path: readonly string[]): string | undefined {
    const depth = this.#order.indexOf(level);
    return path.findLast(
      (outer) => outer === level || outer === 'device' || (depth >= 0 && this.#order.indexOf(outer) > depth),
    );
  }

  /** What a bare list under a member holds: the next of zone, host and device. */
  levelOfList(path: readonly string[]): string {
    if (path.includes('host')) return 'device';
    const depth = this.#order.indexOf(path[path.length - 1]);
    if (depth > this.#order.indexOf('host')) return 'device';
    return depth >= 0 && depth < this.#order.indexOf('zone') ? 'zone' : 'host';
  }
}
