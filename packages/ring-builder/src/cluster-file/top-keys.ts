import { createBuilderWithId } from '../builder/builder.js';
import { groupBy } from '../collections.js';
import { decodeText } from '../input/inventory/decode.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import { InventoryError, onLine } from '../input/inventory/inventory-error.js';
import { checkCount } from '../input/inventory/limits.js';
import { checkOptions } from '../input/inventory/parse.js';
import type { Pair, ParsedTree, Tree } from '../input/inventory/tree.js';
import { parseTree } from '../input/inventory/tree.js';
import type { DecimalMark } from '../input/inventory/weights.js';
import { checkHost } from '../model/host.js';
import { BASE_LEVELS } from '../model/levels.js';
import { checkRule } from '../model/rules.js';
import { decoding } from '../notices/errors.js';
import { nearestWord, quoted } from '../text/words.js';
import type { Readers, RingKeys } from './keys.js';
import { isOurs, mapOf, pairsOf, part, RING, readKeys, ruleLines, text, texts, word, yesOrNo } from './keys.js';
import { placeOf } from './places.js';

// The keys at the top of a cluster file, read before its inventory is.

export interface TopKeys {
  $schema: string;
  strict: boolean;
  accept: string[];
  published: string;
  usage: string;
  reports: string;
  clients: string[];
  maxFill: number;
  inventory: Tree;
  fields: Record<string, string>;
  decimal: DecimalMark;
  sheet: string;
  defaults: RingKeys;
  rings: RingEntry[];
}

export interface RingEntry {
  name: string;
  line: number;
  keys: RingKeys;
  /** A key that was refused must not also be reported as missing. */
  isWhole: boolean;
}

/** What a cluster file says, before its inventory is read. */
export interface ClusterKeys {
  top: Partial<TopKeys>;
  /** With the defaults filled in. */
  rings: RingEntry[];
  /** A file's name, or the inventory itself. */
  inventory: ParsedTree;
  /** The key at the top that a line belongs to, or the one that was probably meant. */
  keyAt(line: number): string | undefined;
}

/** A ring's name becomes part of a file's name, and a word in an inventory. */
export const RING_NAME = /^[A-Za-z\d][\w.-]{0,99}$/;

const TOP: Readers<TopKeys> = {
  $schema: text,
  strict: yesOrNo,
  accept: texts,
  published: text,
  usage: text,
  reports: text,
  clients: (...given) => [...new Set(texts(...given).map((host) => checkHost(host, 'client')))],
  maxFill: part,
  inventory: (tree) => tree,
  fields: mapOf((tree) => (tree.kind === 'text' ? tree.text : '')),
  decimal: word((mark) => checkOptions({ decimalMark: mark as DecimalMark }).decimalMark ?? '.'),
  sheet: text,
  defaults: (tree, name, problems) => readKeys(RING, pairsOf(tree, name), problems),
  rings: (tree, name, problems) =>
    pairsOf(tree, name)
      .filter(isOurs)
      .map(({ key, line, value }, place, pairs) => {
        const problemCount = problems.length;
        if (!RING_NAME.test(key))
          problems.push({
            line,
            message: `a ring's name has only letters, digits, "-", "_" and ".", not ${quoted(key)}.`,
          });
        const twin = pairs.slice(0, place).find((other) => other.key.toLowerCase() === key.toLowerCase());
        if (twin)
          problems.push({ line, message: `${quoted(key)} differs only in case from the ring on line ${twin.line}.` });
        const keys = readKeys(
          RING,
          onLine(line, problems, () => pairsOf(value, `ring ${quoted(key)}`)) ?? [],
          problems,
        );
        return { name: key, line, keys, isWhole: problems.length === problemCount };
      }),
};

function topPairsOf(text: string, path: string, problems: InventoryProblem[]): Pair[] {
  const tree = decoding(path, () => parseWithinLimits(text, problems));
  const pairs = tree && onLine(tree.line, problems, () => pairsOf(tree, 'a cluster file'));
  if (!pairs) throw new InventoryError(path, problems);
  return pairs;
}

/** Throws only if there is no inventory to go on with. */
export function readClusterKeys(
  text: string,
  path: string,
  problems: InventoryProblem[],
  { forRepairs = false } = {},
): ClusterKeys {
  const written = topPairsOf(text, path, problems);
  const pairs = forRepairs ? respelled(written) : written;
  const top = readKeys(TOP, pairs, problems);
  const { inventory, defaults, rings: given = [] } = top;
  if (!inventory)
    problems.push({ line: 1, message: 'there is no "inventory". Give the name of one, or write its tree there.' });
  if (given.length === 0)
    problems.push({ line: 1, message: 'there are no "rings". List each by its name, with its partPower.' });
  if (top.clients?.length && top.reports === undefined) {
    const line = pairs.find(({ key }) => key === 'clients')?.line ?? 1;
    problems.push({ line, message: 'there are "clients", but no "reports" to show which ring they have.' });
  }
  const rings = given.map((ring) => ({ ...ring, keys: { maxFill: top.maxFill, ...defaults, ...ring.keys } }));
  for (const ring of rings) checkTogether(ring, problems);
  if (!inventory) throw new InventoryError(path, problems);
  const keyAt = (line: number): string | undefined => meantKey(pairs.findLast((pair) => pair.line <= line)?.key ?? '');
  return { top, rings, inventory, keyAt };
}

function meantKey(key: string): string | undefined {
  return Object.hasOwn(TOP, key) ? key : nearestWord(key.toLowerCase(), Object.keys(TOP));
}

/** So that no repair waits for it, a mistyped key is taken for the one that was meant, if nothing else is. */
function respelled(pairs: readonly Pair[]): Pair[] {
  const byMeaning = groupBy(pairs.filter(isOurs), ({ key }) => meantKey(key) ?? key);
  return pairs.map((pair) => {
    const key = meantKey(pair.key);
    return key && byMeaning.get(key)?.length === 1 && isOurs(pair) ? { ...pair, key } : pair;
  });
}

/** Each use of an alias counts, as each is read. */
function parseWithinLimits(text: string, problems: InventoryProblem[]): Tree | undefined {
  const tree = parseTree(text, problems);
  let count = 0;
  const countParts = (part: Tree): void => {
    checkCount(++count, 'keys and items outside its inventory');
    if (part.kind === 'list') for (const item of part.items) countParts(item);
    if (part.kind === 'map') for (const { value } of part.pairs) countParts(value);
  };
  for (const { key, value } of tree?.kind === 'map' ? tree.pairs.filter(isOurs) : []) {
    if (key === 'rings' && value.kind === 'map') checkCount(value.pairs.length, 'rings');
    if (key !== 'inventory') countParts(value);
  }
  return tree;
}

/** Only the rings' names and where they go. A mistake elsewhere must not keep a repair from the nodes. */
export function parseClusterOutline(
  bytes: Uint8Array,
  path: string,
): { rings: { name: string }[]; published: string | undefined } {
  const pairs = respelled(topPairsOf(decoding(path, () => decodeText(bytes)).text, path, []));
  const { rings = [], published } = readKeys(TOP, pairs, []);
  return { rings: rings.filter(({ name }) => RING_NAME.test(name)), published: placeOf(path, published) };
}

function checkTogether({ name, line, keys, isWhole }: RingEntry, problems: InventoryProblem[]): void {
  const { partPower, rules = [], levels = BASE_LEVELS } = keys;
  if (!isWhole) return;
  if (partPower === undefined) problems.push({ line, message: `ring ${quoted(name)} has no partPower.` });
  const good = rules.filter((rule) => onLine(ruleLines.get(rule) ?? line, problems, () => checkRule(rule, levels)));
  // A builder that exists may supply the hash, so that is checked later.
  onLine(line, problems, () =>
    createBuilderWithId('', { ...keys, hash: keys.hash ?? 'md5', partPower: partPower ?? 0, rules: good }),
  );
}
