import { MAX_DEVICES } from 'ring-reader/internal';
import { BuilderError, warningsFrom } from '../../errors.js';
import { amount, listed, nearestWord, quoted } from '../../words.js';
import type { Cell, Entry, InventoryProblem, Sheet } from './entries.js';
import { readHeading, simplified } from './headings.js';
import { expandRanges } from './ranges.js';
import { type Pair, parseTree, type Tree } from './tree.js';

const LEVELS = ['region', 'zone', 'host', 'device'] as const;
type Level = (typeof LEVELS)[number];
type Cells = Entry['cells'];

const GROUPS = new Map<string, Level>([
  ['regions', 'region'],
  ['zones', 'zone'],
  ['hosts', 'host'],
  ['servers', 'host'],
  ['nodes', 'host'],
  ['devices', 'device'],
  ['disks', 'device'],
  ['drives', 'device'],
]);
/** A misspelling of one of these would quietly give a default or an inherited value. */
const WORTH_GUARDING = ['region', 'weight', 'capacity', 'port', 'defaults', ...GROUPS.keys()];
const MOST_STEPS = 50 * MAX_DEVICES;

/** Reads YAML or JSON: a list of devices, or regions, zones, hosts and disks that hand their fields down. */
export function readNested(text: string): Sheet {
  const walker = new Walker();
  const tree = parseTree(text, walker.problems);
  if (tree && walker.problems.length === 0) walker.walkRoot(tree);
  const { entries, problems, ignored } = walker;
  const warnings = warningsFrom({
    COLUMNS_IGNORED: ignored.size > 0 && `These keys are not used: ${listed(Array.from(ignored, quoted))}.`,
  });
  return { entries, problems, warnings };
}

class Walker {
  readonly entries: Entry[] = [];
  readonly problems: InventoryProblem[] = [];
  readonly ignored = new Set<string>();
  #steps = 0;

  walkRoot(tree: Tree): void {
    if (tree.kind === 'list') this.#walkGroup('device', tree, {});
    else if (tree.kind === 'map') this.#walkMember(undefined, undefined, tree, {});
    else if (tree.text !== '') {
      this.#refuse(tree.line, 'this is neither a list of devices nor a map of regions, zones, hosts or disks.');
    }
  }

  #walkGroup(level: Level, group: Tree, inherited: Cells): void {
    const blank = (line: number): Tree => ({ kind: 'map', line, pairs: [] });
    if (group.kind === 'map') {
      for (const { key, line, value } of group.pairs) this.#walkMember(level, { text: key, line }, value, inherited);
      return;
    }
    for (const item of group.kind === 'list' ? group.items : [group]) {
      if (item.kind === 'text') this.#walkMember(level, item, blank(item.line), inherited);
      else this.#walkMember(level, undefined, item, inherited);
    }
  }

  /** One region, zone, host or device, or several if its name has a range. The root has no level. */
  #walkMember(level: Level | undefined, key: Cell | undefined, body: Tree, inherited: Cells): void {
    this.#countStep();
    const { line } = key ?? body;
    const { own, defaults, groups } = this.#readBody(level, body);
    const name = key ?? (level && own[level]);
    if (level && key && own[level] && own[level].text !== key.text) {
      this.#refuse(line, `the ${level} is named both ${quoted(key.text)} and ${quoted(own[level].text)}.`);
    } else if (level !== 'device' && groups.length === 0) {
      this.#refuse(
        line,
        `${name ? `${level} ${quoted(name.text)}` : 'this'} has no disks. List them under "disks", or leave it out.`,
      );
    }
    for (const text of name ? this.#expand(name) : [undefined]) {
      this.#countStep();
      const cells: Cells = {
        ...inherited,
        ...defaults,
        ...own,
        ...(level && text !== undefined && { [level]: { text, line } }),
      };
      if (level === 'device') this.entries.push({ line, cells });
      if (this.entries.length > MAX_DEVICES) throw tooMany();
      for (const [inner, tree] of groups) this.#walkGroup(inner, tree, cells);
    }
  }

  #readBody(level: Level | undefined, body: Tree): { own: Cells; defaults: Cells; groups: [Level, Tree][] } {
    const found = { own: {} as Cells, defaults: {} as Cells, groups: [] as [Level, Tree][] };
    if (body.kind === 'text' && body.text !== '' && level === 'device') found.own.weight = body;
    else if (body.kind === 'list' && level && level !== 'device') {
      found.groups.push([LEVELS[LEVELS.indexOf(level) + 1], body]);
    } else if (body.kind === 'list') this.#refuse(body.line, 'a device cannot be a list.');
    const pairs = body.kind === 'map' ? body.pairs : [];
    const fields = pairs.filter(({ key, line, value }) => {
      const inner = GROUPS.get(simplified(key));
      if (simplified(key) === 'defaults' && value.kind === 'map') {
        found.defaults = this.#readFields(undefined, value.pairs);
      } else if (!inner) return true;
      else if (level && LEVELS.indexOf(inner) <= LEVELS.indexOf(level)) {
        this.#refuse(line, `a ${level} cannot hold ${quoted(key)}.`);
      } else found.groups.push([inner, value]);
      return false;
    });
    return { ...found, own: { ...found.own, ...this.#readFields(level, fields) } };
  }

  #readFields(level: Level | undefined, pairs: Pair[]): Cells {
    const cells: Cells = {};
    const headed = pairs.map((pair) => ({ ...pair, heading: readHeading(pair.key) }));
    const given = new Set(
      headed.flatMap(({ key, heading }) => (heading && simplified(key) !== 'name' ? heading.field : [])),
    );
    const ownNames = new Set(headed.flatMap(({ heading }) => (heading?.isOwnName ? heading.field : [])));
    for (const { key, line, value, heading } of headed) {
      this.#countStep();
      const isName = simplified(key) === 'name';
      const field = isName ? level : heading?.field;
      const yields = field && (isName ? given.has(field) : !heading?.isOwnName && ownNames.has(field));
      if (!field || yields) this.#ignore(key, line, !heading);
      else if (value.kind !== 'text') {
        this.#refuse(line, `the ${field} must be one value. Put quotes around one that begins with { or [.`);
      } else if (cells[field]) this.#refuse(line, `the ${field} is given twice.`);
      else cells[field] = { text: heading?.unit && value.text ? `${value.text} ${heading.unit}` : value.text, line };
    }
    return cells;
  }

  #ignore(key: string, line: number, isUnknown: boolean): void {
    const name = simplified(key);
    const meant = isUnknown && !key.startsWith('x-') ? nearestWord(name, WORTH_GUARDING) : undefined;
    const isSlip = meant && (name.length > 5 || [...name].sort().join() === [...meant].sort().join());
    if (isSlip) {
      this.#refuse(line, `${quoted(key)} is not known. If it is not meant to be "${meant}", begin it with "x-".`);
    } else if (!key.startsWith('x-') && name !== 'id') this.ignored.add(key);
  }

  #expand({ text, line }: Cell): string[] {
    try {
      return expandRanges(text);
    } catch (error) {
      if (!(error instanceof BuilderError)) throw error;
      this.#refuse(line, error.message);
      return [];
    }
  }

  #countStep(): void {
    if (++this.#steps > MOST_STEPS) throw tooMany();
  }

  #refuse(line: number, message: string): void {
    this.problems.push({ line, message });
  }
}

export function tooMany(): BuilderError {
  return new BuilderError('TOO_LARGE', `It lists more than the limit of ${amount(MAX_DEVICES)} devices.`);
}
