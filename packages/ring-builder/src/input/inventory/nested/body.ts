import type { InventoryState } from '../../../model/states.js';
import { INVENTORY_STATES, isMarked } from '../../../model/states.js';
import { say, type Wording, worded } from '../../../text/wording.js';
import { nearestWord, quoted } from '../../../text/words.js';
import { type Choice, chooseColumns } from '../columns.js';
import type { Cell, Cells, InventoryProblem } from '../entries.js';
import { checkCount } from '../limits.js';
import { stateFrom } from '../states.js';
import { mountsIn } from '../system-disks.js';
import type { TitleLog } from '../title-log.js';
import type { Pair, Tree } from '../tree.js';
import { type Heading, isOptional, isSelectField, RANK, simplified, type Vocabulary } from '../vocabulary.js';
import { Groups } from './level-keys.js';

export interface Group {
  level: string;
  tree: Tree;
}

/** Disks that a host lists under `failed`, `down`, `draining` or `spare`. */
export interface Mark {
  state: InventoryState;
  names: Cell[];
}

/** What is written under one region, zone, host or device, or at the top of the file. */
export interface Body {
  own: Cells;
  defaults?: Cells;
  groups: Group[];
  marks: Mark[];
  /** The operator chose the key that names this member. */
  hasChosenName?: boolean;
}

/** A misspelling of one of these keys would quietly give a default or an inherited value. */
const WORTH_GUARDING = ['region', 'weight', 'capacity', 'port', 'defaults'];

/** In `lsblk -J`, these hold a disk's mount points and its partitions. */
const LSBLK_KEYS = ['mountpoints', 'children'];

export class BodyReader {
  readonly groups: Groups;
  readonly #vocabulary: Vocabulary;
  readonly #log: TitleLog;
  readonly #problems: InventoryProblem[];
  /** Counts work towards a limit, as aliases and ranges can have one body read any number of times. */
  readonly countSteps: (steps: number) => void;
  readonly #names = new Map<string, string>();
  /** The choice of fields for each list of keys, as thousands of devices have the same keys. */
  readonly #choices = new Map<string, Choice>();
  #last?: { path: readonly string[]; pairs: Pair[]; choice: Choice };

  constructor(
    vocabulary: Vocabulary,
    log: TitleLog,
    problems: InventoryProblem[],
    countSteps: (steps: number) => void,
  ) {
    this.countSteps = countSteps;
    this.groups = new Groups(vocabulary);
    this.#vocabulary = vocabulary;
    this.#log = log;
    this.#problems = problems;
  }

  /** `path` has the levels from the top down to this member's. */
  read(tree: Tree, path: readonly string[]): Body {
    const body: Body = { own: new Map(), groups: [], marks: [] };
    const level = path.at(-1);
    if (tree.kind === 'map') this.#readMap(tree.pairs, path, body);
    else if (tree.kind === 'text') {
      if (level === 'device' && tree.text !== '')
        body.own.set(isMarked(stateFrom(tree.text)) ? 'state' : 'weight', tree);
    } else if (level === 'device') this.#refuse(tree.line, 'a device cannot be a list.');
    else body.groups.push({ level: level ? this.groups.levelOfList(path) : 'device', tree });
    const hasMounts =
      level === 'device' && tree.kind === 'map' && tree.pairs.some(({ key }) => LSBLK_KEYS.includes(key));
    const mounts = hasMounts && mountsIn(tree, this.countSteps);
    if (mounts) body.own.set('mountPoint', { text: mounts.join(), line: tree.line });
    return body;
  }

  #readMap(pairs: Pair[], path: readonly string[], body: Body): void {
    this.countSteps(pairs.length);
    const fields: Pair[] = [];
    for (const pair of pairs) {
      const { key, line, value } = pair;
      const name = this.#nameOf(key);
      const level = this.#levelOfGroup(pair, pairs, path);
      const mark = INVENTORY_STATES.find((state) => state === name && isMarked(state));
      const barrier = level && this.groups.findBarrier(level, path);
      if (barrier) this.#refuse(line, `a ${barrier} cannot hold ${quoted(key)}.`);
      else if (level) body.groups.push({ level, tree: value });
      else if (name === 'defaults' && value.kind === 'map') {
        this.countSteps(value.pairs.length);
        body.defaults = new Map();
        this.#readFields(value.pairs, [], body.defaults);
      } else if (mark && this.#isHost(pairs, path)) {
        body.marks.push({ state: mark, names: this.#readNames(pair) });
      } else if (name === 'labels' && value.kind === 'map' && !this.#vocabulary.isSelectKey(key)) {
        this.countSteps(value.pairs.length);
        for (const label of value.pairs) {
          if (this.#vocabulary.addedLevels.includes(label.key)) fields.push(label);
          else this.#log.unused.add(label.key);
        }
      } else if (value.kind !== 'text' && this.#isOptional(key)) this.#log.unused.add(key);
      else fields.push(pair);
    }
    const { columns } = this.#readFields(fields, path, body.own);
    body.hasChosenName = columns.some(({ field, rank }) => rank === RANK.chosen && field === path.at(-1));
  }

  #levelOfGroup({ key, value }: Pair, siblings: Pair[], path: readonly string[]): string | undefined {
    const level = this.groups.levelOf(key, value);
    if (level) this.#log.seen.add(level);
    if (!level || this.groups.isOwn(level)) return level;
    // Beside the real groups, "racks" may only describe the racks.
    const isAlone = !siblings.some((pair) => this.groups.isOwn(this.groups.levelOf(pair.key, pair.value) ?? ''));
    if (path.at(-1) === 'device' || !(isAlone || this.groups.leadsOn(value))) return undefined;
    if (this.#vocabulary.headingsOf(level).length === 0) this.#log.unused.add(key);
    return level;
  }

  /** A host, a part of one, or the top of a file that lists one host's disks. */
  #isHost(pairs: Pair[], path: readonly string[]): boolean {
    if (path.at(-1) === 'device') return false;
    return path.includes('host') || pairs.some(({ key, value }) => this.groups.levelOf(key, value) === 'device');
  }

  /** An optional field whose value is a map is ignored, as other tools keep a whole record under "status". */
  #isOptional(key: string): boolean {
    const headings = this.#vocabulary.headingsOf(key);
    return headings.length === 1 && isOptional(headings[0].field);
  }

  #readNames({ key, line, value }: Pair): Cell[] {
    const items = value.kind === 'list' ? value.items : [value];
    const texts = items.filter((item) => item.kind === 'text');
    if (texts.length < items.length) this.#refuse(line, `${quoted(key)} takes a disk's name, or a list of names.`);
    if (value.kind !== 'text') return texts;
    return (value.text.match(/[^\s,]+/g) ?? []).map((text) => ({ text, line }));
  }

  #readFields(pairs: Pair[], path: readonly string[], cells: Cells): Choice {
    const choice = this.#choose(pairs, path);
    for (const { field, index, unit } of choice.columns) {
      const { line, value } = pairs[index];
      if (value.kind === 'text') {
        const text = unit && value.text ? `${value.text} ${unit}` : value.text;
        cells.set(field, text === value.text && line === value.line ? value : { text, line });
      } else if (isSelectField(field) && value.kind === 'list' && value.items.every((item) => item.kind === 'text')) {
        const items = value.items.map(({ text }) => text);
        cells.set(field, { text: items.join(', '), line, items });
      } else if (this.#vocabulary.isSerial(field)) continue;
      else if (isSelectField(field))
        this.#refuse(line, `${quoted(pairs[index].key)} must be one value, or a list of them.`);
      else this.#refuse(line, `the ${field} must be one value. Put quotes around one that begins with { or [.`);
    }
    for (const { index, message } of choice.ties) this.#refuse(pairs[index].line, say`the keys ${message}`);
    return choice;
  }

  #choose(pairs: Pair[], path: readonly string[]): Choice {
    const last = this.#last;
    const isAsLast = last?.path === path && last.pairs.length === pairs.length;
    if (isAsLast && pairs.every(({ key }, index) => key === last.pairs[index].key)) return last.choice;
    const keys = pairs.map(({ key }) => key);
    const shape = JSON.stringify([path, keys]);
    let choice = this.#choices.get(shape);
    if (!choice) {
      checkCount(keys.length, 'different keys');
      choice = chooseColumns(keys, (key) => this.#headingsOf(key, path), this.#vocabulary);
      this.#choices.set(shape, choice);
      for (const key of keys) this.#log.seen.add(key);
      for (const index of choice.unused) this.#ignore(pairs[index], path);
      for (const rivals of choice.rivals) this.#log.noteRivals(rivals);
    }
    this.#last = { path, pairs, choice };
    return choice;
  }

  #headingsOf(key: string, path: readonly string[]): Heading[] {
    const level = path.at(-1);
    // Above a disk, a serial is a host's or a shelf's, and is not handed down.
    const headings = this.#vocabulary
      .headingsOf(key)
      .filter(({ field }) => level === 'device' || !this.#vocabulary.isSerial(field));
    if (this.#nameOf(key) !== 'name') return headings;
    // Every member may have a "name", which is its own unless a flat list chooses it for something else.
    const isOfMember = ({ field, rank }: Heading): boolean =>
      rank === RANK.chosen && (field === level || (level === 'device' && !path.includes(field)));
    const kept = headings.filter((heading) => isOfMember(heading) || isSelectField(heading.field));
    return !level || kept.some(({ field }) => field === level) ? kept : [...kept, { field: level, rank: RANK.vague }];
  }

  #ignore({ key, line, value }: Pair, path: readonly string[]): void {
    if (key.startsWith('x-')) return;
    const name = this.#nameOf(key);
    const isKnown = this.#vocabulary.usualHeading(key) || this.#headingsOf(key, path).length > 0;
    const guarded = [...WORTH_GUARDING, ...this.#vocabulary.addedLevels, ...this.groups.names];
    const meant = isKnown ? undefined : nearestWord(name, guarded);
    if (meant && (name.length > 5 || [...name].sort().join() === [...meant].sort().join())) {
      this.#refuse(line, `${quoted(key)} is not known. If it is not meant to be "${meant}", begin it with "x-".`);
    } else this.#log.noteUnused(key, value.kind === 'text' ? [value.text] : []);
  }

  #nameOf(key: string): string {
    let name = this.#names.get(key);
    if (name === undefined) {
      checkCount(this.#names.size + 1, 'different keys');
      name = simplified(key);
      this.#names.set(key, name);
    }
    return name;
  }

  #refuse(line: number, message: Wording): void {
    this.#problems.push({ line, ...worded(message) });
  }
}
