import { EVENT_ID, type Event, getScalarValue, SCALAR_STYLE, type ScalarEvent, YAMLException } from 'js-yaml';
import { quoted } from '../../text/words.js';
import { findConflict } from './conflicts.js';
import type { InventoryProblem } from './entries.js';
import { checkCount, checkMatches } from './limits.js';
import { readEvents } from './yaml-events.js';

/** YAML or JSON with its aliases and merges resolved. Every value is text, so that zone 01 or `no` stays itself. */
export type Tree =
  | { kind: 'text'; line: number; text: string }
  | { kind: 'list'; line: number; items: Tree[] }
  | { kind: 'map'; line: number; pairs: Pair[] };

export interface Pair {
  key: string;
  line: number;
  value: Tree;
}

/** A tree beside what was wrong with its text. */
export type ParsedTree = Tree & { problems?: readonly InventoryProblem[] };

/** Where a key or an item begins. The parser cannot be stopped halfway, so these are counted before it starts. */
const ITEM_START = /[,[{]\s*|[-?] +|\n\s*(?:- +|(?![\s#\]}]))/g;
const SPENT: Event = { type: EVENT_ID.POP };
const MOST_MERGED_PAIRS = 1_000_000;

export function parseTree(text: string, problems: InventoryProblem[]): Tree | undefined {
  const conflict = findConflict(text);
  if (conflict) {
    problems.push(conflict);
    return undefined;
  }
  checkMatches(text, ITEM_START, 'keys and items');
  try {
    const { source, events } = readEvents(text);
    return new TreeBuilder(source, events, problems).readDocument();
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const line = Math.min((error.mark?.line ?? 0) + 1, text.trimEnd().split('\n').length);
    problems.push({ line, message: `this is not valid YAML or JSON: ${error.reason}.` });
    return undefined;
  }
}

class TreeBuilder {
  readonly #source: string;
  readonly #events: Event[];
  readonly #problems: InventoryProblem[];
  /** An alias shares the tree of its anchor, so aliases of aliases cannot multiply the work. */
  readonly #anchors = new Map<string, Tree>();
  #next = 0;
  #line = 1;
  #lineEnd: number;
  #mergedPairs = 0;

  constructor(source: string, events: Event[], problems: InventoryProblem[]) {
    this.#source = source;
    this.#events = events;
    this.#problems = problems;
    this.#lineEnd = source.indexOf('\n');
  }

  /** A "---" with nothing after it begins an empty document, which does not count. */
  readDocument(): Tree {
    const documents: Tree[] = [];
    for (; this.#next < this.#events.length && documents.length < 2; this.#next++) {
      this.#next++;
      const tree = this.#readNode();
      if (tree.kind !== 'text' || tree.text !== '') documents.push(tree);
    }
    const [first = { kind: 'text', line: 1, text: '' }, second] = documents;
    if (second) this.#refuse(second.line, 'this is a second YAML document. Take out the "---" between the two.');
    return first;
  }

  #readNode(): Tree {
    const event = this.#events[this.#next];
    // The events are larger than the tree, so they are let go as it grows.
    this.#events[this.#next++] = SPENT;
    let tree: Tree;
    if (event.type === EVENT_ID.SCALAR) tree = this.#readText(event);
    else if (event.type === EVENT_ID.MAPPING) tree = this.#readMap(this.#lineAt(event.start));
    else if (event.type === EVENT_ID.SEQUENCE) tree = this.#readList(this.#lineAt(event.start));
    else if (event.type === EVENT_ID.ALIAS) {
      const name = this.#source.slice(event.anchorStart, event.anchorEnd);
      const line = this.#lineAt(event.anchorStart);
      return this.#anchors.get(name) ?? this.#refuse(line, `the alias ${quoted(name)} has no anchor above it.`);
    } else return this.#refuse(this.#line, 'a value is missing.');
    if (event.anchorStart >= 0) this.#anchors.set(this.#source.slice(event.anchorStart, event.anchorEnd), tree);
    return tree;
  }

  #readText(event: ScalarEvent): Tree {
    const text = getScalarValue(this.#source, event);
    const isNull = event.style === SCALAR_STYLE.PLAIN && (text === 'null' || text === '~');
    return { kind: 'text', line: this.#lineAt(event.valueStart), text: isNull ? '' : text };
  }

  #readList(line: number): Tree {
    const items: Tree[] = [];
    while (this.#events[this.#next].type !== EVENT_ID.POP) {
      checkCount(items.push(this.#readNode()), 'members of one list or map');
    }
    this.#next++;
    return { kind: 'list', line, items };
  }

  #readMap(line: number): Tree {
    const pairs: Pair[] = [];
    while (this.#events[this.#next].type !== EVENT_ID.POP) {
      checkCount(pairs.length + 1, 'members of one list or map');
      const key = this.#readNode();
      if (key.kind !== 'text') {
        this.#refuse(key.line, 'a key must be text. Put quotes around one that begins with { or [.');
      }
      const event = this.#events[this.#next];
      pairs.push({ key: key.kind === 'text' ? key.text : '', line: key.line, value: this.#readNode() });
      if (event.type === EVENT_ID.SCALAR) this.#checkIsNotCut(pairs[pairs.length - 1].key, event);
    }
    this.#next++;
    return { kind: 'map', line, pairs: isPlain(pairs) ? pairs : this.#withMerges(pairs, line) };
  }

  /** To YAML, `{ sda: 3,64 }` is a disk of 3 and a key "64". */
  #checkIsNotCut(key: string, { style, valueStart, valueEnd }: ScalarEvent): void {
    if (style !== SCALAR_STYLE.PLAIN || this.#source[valueEnd] !== ',') return;
    const rest = /^\d(, ?\d[^,:\]}\n#]*)[,\]}\n#]/.exec(this.#source.slice(valueEnd - 1, valueEnd + 80))?.[1];
    // A formatter puts a space after the comma, but `{ 1: 8, 2 }` is two disks with numbers for names.
    if (rest === undefined || (rest[1] === ' ' && (/^\d/.test(key) || !/^, \d+ ?([kmgtpe]i?[bo]?)?\s*$/i.test(rest))))
      return;
    const whole = quoted(this.#source.slice(valueStart, valueEnd) + rest.trimEnd());
    this.#refuse(
      this.#line,
      `the comma in ${whole} cuts it in two, as it stands inside braces or brackets. Put quotes around it, or write it without a comma.`,
    );
  }

  #withMerges(pairs: Pair[], line: number): Pair[] {
    const byKey = new Map<string, Pair>();
    const sources = new Set<Tree>();
    for (const pair of pairs) {
      const twin = byKey.get(pair.key);
      if (pair.key === '<<') {
        for (const source of pair.value.kind === 'list' ? pair.value.items : [pair.value]) sources.add(source);
      } else if (twin) {
        const message = `${quoted(pair.key)} is a duplicate of the key on line ${twin.line}.`;
        checkCount(this.#problems.push({ line: pair.line, message, twinLine: twin.line }), 'errors');
      } else byKey.set(pair.key, pair);
    }
    for (const source of sources) {
      if (this.#mergedPairs > MOST_MERGED_PAIRS)
        YAMLException.throwAt(this.#source, this.#lineEnd, 'it merges too much');
      if (source.kind !== 'map') this.#refuse(line, 'only a map can be merged with <<.');
      else for (const pair of source.pairs) if (!byKey.has(pair.key)) byKey.set(pair.key, pair);
      this.#mergedPairs += source.kind === 'map' ? source.pairs.length : 1;
    }
    return [...byKey.values()];
  }

  /** Events come in the order of the text, so the count only goes on. An empty value has no offset. */
  #lineAt(offset: number): number {
    while (this.#lineEnd >= 0 && this.#lineEnd < offset) {
      this.#lineEnd = this.#source.indexOf('\n', this.#lineEnd + 1);
      this.#line++;
    }
    return this.#line;
  }

  #refuse(line: number, message: string): Tree {
    checkCount(this.#problems.push({ line, message }), 'errors');
    return { kind: 'text', line, text: '' };
  }
}

/** Most maps are one device's few keys, with no merge and no duplicate. This tells so without allocating. */
function isPlain(pairs: Pair[]): boolean {
  if (pairs.length > 16) return false;
  for (let index = 0; index < pairs.length; index++) {
    if (pairs[index].key === '<<') return false;
    for (let other = 0; other < index; other++) if (pairs[other].key === pairs[index].key) return false;
  }
  return true;
}
