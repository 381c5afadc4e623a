import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { quoted } from '../../words.js';
import type { InventoryProblem } from './entries.js';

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

const DEEPEST_NESTING = 32;
const MOST_MERGED_PAIRS = 1_000_000;

export function parseTree(text: string, problems: InventoryProblem[]): Tree | undefined {
  const lines = new LineCounter();
  const lineOf = (offset = 0): number => lines.linePos(offset).line;
  const document = parseDocument(text, {
    schema: 'failsafe',
    lineCounter: lines,
    prettyErrors: false,
    uniqueKeys: false,
  });
  // Later syntax errors mostly follow from the first.
  for (const { pos, message } of document.errors.slice(0, 1)) {
    problems.push({ line: lineOf(pos[0]), message: `this is not valid YAML or JSON: ${message}.` });
  }
  if (problems.length > 0) return undefined;

  // An alias shares the tree of its anchor, so aliases of aliases cannot multiply the work.
  const anchors = new Map<string, Tree>();
  let mergedPairs = 0;
  const convert = (node: unknown, parentsLine: number, depth: number): Tree => {
    const known = isAlias(node) || isScalar(node) || isSeq(node) || isMap(node) ? node : undefined;
    const line = known?.range ? lineOf(known.range[0]) : parentsLine;
    const refuse = (message: string): Tree => {
      problems.push({ line, message });
      return { kind: 'text', line, text: '' };
    };
    if (depth > DEEPEST_NESTING) return refuse('this is nested too deeply.');
    if (isAlias(known)) {
      return anchors.get(known.source) ?? refuse(`the alias ${quoted(known.source)} has no anchor above it.`);
    }
    let tree: Tree;
    if (isSeq(known)) tree = { kind: 'list', line, items: known.items.map((item) => convert(item, line, depth + 1)) };
    else if (isMap(known)) {
      const pairs = known.items.map(({ key, value }): Pair => {
        const name = convert(key, line, depth + 1);
        if (name.kind !== 'text') refuse('a key must be text. Put quotes around one that begins with { or [.');
        return {
          key: name.kind === 'text' ? name.text : '',
          line: name.line,
          value: convert(value, name.line, depth + 1),
        };
      });
      tree =
        mergedPairs > MOST_MERGED_PAIRS
          ? refuse('this merges too much.')
          : { kind: 'map', line, pairs: withMerges(pairs, problems) };
      mergedPairs += tree.kind === 'map' ? tree.pairs.length - pairs.length : 0;
    } else {
      const isNull = known?.type === 'PLAIN' && ['null', '~'].includes(String(known.value));
      tree = { kind: 'text', line, text: isNull ? '' : String(known?.value ?? '') };
    }
    if (known?.anchor) anchors.set(known.anchor, tree);
    return tree;
  };
  return convert(document.contents, 1, 0);
}

function withMerges(pairs: Pair[], problems: InventoryProblem[]): Pair[] {
  const byKey = new Map<string, Pair>();
  const sources = new Set<Tree>();
  for (const pair of pairs) {
    const twin = byKey.get(pair.key);
    if (pair.key === '<<') {
      for (const source of pair.value.kind === 'list' ? pair.value.items : [pair.value]) sources.add(source);
    } else if (twin) {
      problems.push({
        line: pair.line,
        message: `${quoted(pair.key)} is a duplicate of the key on line ${twin.line}.`,
      });
    } else byKey.set(pair.key, pair);
  }
  for (const source of sources) {
    if (source.kind !== 'map') problems.push({ line: source.line, message: 'only a map can be merged with <<.' });
    else for (const pair of source.pairs) if (!byKey.has(pair.key)) byKey.set(pair.key, pair);
  }
  return [...byKey.values()];
}
