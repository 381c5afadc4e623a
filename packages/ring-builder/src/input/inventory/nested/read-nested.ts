import { MAX_DEVICES } from 'ring-reader/internal';
import { DEVICE_FIELDS, REQUIRED_FIELDS } from '../../../model/device.js';
import { counted, quoted } from '../../../text/words.js';
import type { Cell, Cells, Entry, EntryList, InventoryProblem } from '../entries.js';
import { checkCount, tooMany } from '../limits.js';
import { completePlainNodes } from '../plain-nodes.js';
import { expandCell } from '../ranges.js';
import { stateFrom } from '../states.js';
import type { TitleLog } from '../title-log.js';
import type { ParsedTree, Tree } from '../tree.js';
import type { Vocabulary } from '../vocabulary.js';
import { BodyReader } from './body.js';
import { applyMarks } from './marks.js';
import { type Layer, type NestedMember, type Stack, stackMembers } from './members.js';
import { markDoubtful, type Reach } from './reach.js';
import { readMembers } from './read-members.js';

const MOST_STEPS = 60 * MAX_DEVICES;
const PORT_FIELDS = ['port', 'replicationPort'];

/** Reads a list of devices, or regions, zones, hosts and disks that hand their fields down. */
export function readNested(tree: ParsedTree, vocabulary: Vocabulary, log: TitleLog): EntryList {
  const problems = [...(tree.problems ?? [])];
  const entries = tree.kind === 'text' ? [] : new Walker(vocabulary, log, problems).walkRoot(tree);
  if (tree.kind === 'text' && tree.text !== '') {
    const message = 'this is neither a list of devices nor a map of regions, zones, hosts or disks.';
    problems.push({ line: tree.line, message });
  }
  const missing = log.findMissingChoices('key', tree.line);
  if (missing.length > 0) return { entries: [], problems: [...problems, ...missing], warnings: [] };
  return { entries, problems, warnings: log.warnings('key', entries) };
}

class Walker {
  readonly #vocabulary: Vocabulary;
  readonly #log: TitleLog;
  readonly #bodies: BodyReader;
  readonly #portRanges = new Map<Cell, string[]>();
  /** The hosts without disks, each with its problem unless the whole file lists plain nodes. */
  readonly #bareHosts = new Map<Entry, InventoryProblem>();
  #problems: InventoryProblem[];
  #reaches: Reach[] = [];
  #steps = 0;

  constructor(vocabulary: Vocabulary, log: TitleLog, problems: InventoryProblem[]) {
    this.#vocabulary = vocabulary;
    this.#log = log;
    this.#bodies = new BodyReader(vocabulary, log, problems, (steps) => this.#countSteps(steps));
    this.#problems = problems;
  }

  walkRoot(tree: Tree): Entry[] {
    const entries: Entry[] = [];
    const member = {
      line: tree.line,
      names: [undefined],
      tree,
      body: this.#bodies.read(tree, []),
      depth: 0,
      isRoot: true,
    };
    this.#walk([{ member, index: 0 }], [], new Map(), entries);
    const areNodes =
      entries.every(({ cells }) => !cells.has('device') && !cells.has('serial')) &&
      this.#vocabulary.listsNodes(['host', this.#vocabulary.chosen.get('host') ?? '', ...this.#log.unused]);
    if (areNodes) completePlainNodes(entries, this.#problems);
    else for (const entry of entries) this.#refuseIfBare(entry);
    markDoubtful(entries, this.#reaches, this.#problems);
    return areNodes ? entries : entries.filter((entry) => !this.#bareHosts.has(entry));
  }

  #refuseIfBare(entry: Entry): void {
    const problem = this.#bareHosts.get(entry);
    if (problem) this.#problems.push(problem);
  }

  /** `cache1: 2` gives a node its weight, and `cache1: failed` its state. */
  #addBareHost({ line, tree }: NestedMember, cells: Cells, problem: InventoryProblem, entries: Entry[]): void {
    const entry = { line, cells };
    if (tree.kind === 'text' && tree.text !== '') cells.set(stateFrom(tree.text) ? 'state' : 'weight', tree);
    checkCount(entries.push(entry), 'devices');
    this.#bareHosts.set(entry, problem);
  }

  /** Adds the devices of one region, zone, host or device. `path` has the levels down to its own. */
  #walk(layers: Layer[], path: readonly string[], inherited: Cells, entries: Entry[]): void {
    const first = entries.length;
    this.#addEntries(layers, path, inherited, entries);
    for (const { member } of layers) this.#reaches.push({ member, first, end: entries.length });
  }

  #addEntries(layers: Layer[], path: readonly string[], inherited: Cells, entries: Entry[]): void {
    this.#countSteps(1);
    checkCount(this.#problems.length, 'errors');
    const level = path.at(-1);
    const cells = this.#cellsOf(layers, level, inherited);
    const { member, index } = layers[layers.length - 1];
    if (level === 'device') {
      for (const field of PORT_FIELDS) this.#pairPort(field, layers, cells);
      checkCount(entries.push({ line: member.line, cells }), 'devices');
      return;
    }
    const first = entries.length;
    if (layers.every((layer) => layer.member.body.groups.length === 0)) {
      const name = member.names[index];
      const message = `${name === undefined ? 'this' : `${level} ${quoted(name)}`} has no disks. List them under "disks", or leave it out.`;
      const problem = { line: member.line, message };
      if (level === 'host') this.#addBareHost(member, cells, problem, entries);
      else this.#problems.push(problem);
    }
    for (const [inner, members] of this.#membersUnder(layers, path)) {
      for (const stack of this.#stack(members, inner, cells)) this.#walkStack(stack, inner, cells, entries);
      // A member whose range is wrong stands for nothing, but may have been meant to override any of the others.
      for (const member of members) {
        if (member.names.length === 0) this.#reaches.push({ member, first, end: entries.length });
      }
    }
    const marks = layers.flatMap((layer) => layer.member.body.marks);
    this.#countSteps(marks.reduce((sum, { names }) => sum + names.length, 0));
    if (marks.length > 0) applyMarks(marks, entries.slice(first), this.#problems);
  }

  #walkStack({ layers, beside }: Stack, path: readonly string[], inherited: Cells, entries: Entry[]): void {
    // Disks that are added beside a range bring their own fields, but are in the same rack and the same rings.
    const shared = [...(beside ? this.#cellsOf(beside, path.at(-1), inherited) : [])].filter(
      ([field]) => !DEVICE_FIELDS.some((own) => own === field),
    );
    this.#walk(layers, path, shared.length > 0 ? new Map([...inherited, ...shared]) : inherited, entries);
  }

  #cellsOf(layers: Layer[], level: string | undefined, inherited: Cells): Cells {
    const [{ member: first }] = layers;
    // A device in a flat list has nothing to add to its own cells.
    if (inherited.size === 0 && layers.length === 1 && isSelfContained(first, level)) return first.body.own;
    const cells = new Map(inherited);
    for (const layer of layers) {
      const { defaults = [], own } = layer.member.body;
      for (const [field, cell] of defaults) cells.set(field, cell);
      for (const [field, cell] of own) cells.set(field, cell);
    }
    const { member, index } = layers.findLast((layer) => layer.member.aliases) ?? layers[layers.length - 1];
    const text = (member.aliases ?? member.names)[index];
    if (level === undefined || text === undefined) return cells;
    const name = { text, line: member.line };
    if (this.#bodies.groups.isOwn(level)) cells.set(level, name);
    // A group's names are a column too: rings may select by it, and `fields` may choose it.
    for (const { field } of this.#vocabulary.headingsOf(level)) {
      if (field !== level && !layers.some((layer) => layer.member.body.own.has(field))) cells.set(field, name);
    }
    return cells;
  }

  /** The members of all the layers' groups, each list under the path of its level. */
  #membersUnder(layers: Layer[], path: readonly string[]): Iterable<[string[], NestedMember[]]> {
    const byLevel = new Map<string, [string[], NestedMember[]]>();
    for (const [depth, { member }] of layers.entries()) {
      for (const { level, tree } of member.body.groups) {
        const [inner, members] = byLevel.get(level) ?? [[...path, level], []];
        byLevel.set(level, [inner, members.concat(readMembers(tree, inner, depth, this.#bodies, this.#problems))]);
      }
    }
    return byLevel.values();
  }

  #stack(members: NestedMember[], path: readonly string[], inherited: Cells): Stack[] {
    if (members.every(({ names, depth }) => names.length === 1 && depth === 0)) {
      return members.map((member) => ({ layers: [{ member, index: 0 }] }));
    }
    const addsOnly = (layers: Layer[], layer: Layer): boolean => this.#addsOnly(layers, layer, path, inherited);
    return stackMembers(members, addsOnly, () => this.#countSteps(1));
  }

  /** A host that lists only further disks, with all that they need, overrides nothing in its range. */
  #addsOnly(layers: Layer[], layer: Layer, path: readonly string[], inherited: Cells): boolean {
    if (layer.member.body.groups.length === 0) return false;
    // This is only a trial. What is wrong with the member alone may be right on top of its range.
    const [problems, reaches] = [this.#problems, this.#reaches];
    [this.#problems, this.#reaches] = [[], []];
    const [theirs, added]: Entry[][] = [[], []];
    this.#walk(layers, path, inherited, theirs);
    this.#walk([layer], path, inherited, added);
    const isFaulty = this.#problems.length > 0;
    [this.#problems, this.#reaches] = [problems, reaches];
    const keyOf = ({ cells }: Entry): string =>
      `${path.at(-1) === 'host' || cells.get('host')?.text} ${cells.get('device')?.text}`;
    const taken = new Set(theirs.map(keyOf));
    const isWhole = ({ cells }: Entry): boolean => REQUIRED_FIELDS.every((field) => cells.has(field));
    return !isFaulty && theirs.every(isWhole) && added.every((entry) => isWhole(entry) && !taken.has(keyOf(entry)));
  }

  /** `sd{c..z}: { port: "{6010..6033}" }` gives each disk its own port. */
  #pairPort(field: string, layers: Layer[], cells: Cells): void {
    const cell = cells.get(field);
    if (!cell?.text.includes('{')) return;
    const ports = this.#portRanges.get(cell) ?? expandCell(cell, this.#problems);
    if (ports.length > 0) this.#portRanges.set(cell, ports);
    const { member, index } = layers.findLast((layer) => layer.member.body.own.has(field)) ?? layers[0];
    if (ports.length === member.names.length) cells.set(field, { text: ports[index], line: cell.line });
    else {
      const message = `${quoted(cell.text)} gives ${counted(ports.length, 'port')} for ${counted(member.names.length, 'disk')}. A range of ports must be as long as its range of disks.`;
      if (ports.length > 0) this.#problems.push({ line: cell.line, message });
      cells.delete(field);
    }
  }

  #countSteps(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MOST_STEPS) throw tooMany();
  }
}

function isSelfContained({ names, body }: NestedMember, level: string | undefined): boolean {
  return level === 'device' && names.length === 1 && !body.defaults && body.own.get(level)?.text === names[0];
}
