import { quoted } from '../../../text/words.js';
import type { Cell, InventoryProblem } from '../entries.js';
import { checkCount } from '../limits.js';
import { expandCell } from '../ranges.js';
import type { Tree } from '../tree.js';
import { looksLikeAddress } from '../values.js';
import type { BodyReader } from './body.js';
import type { NestedMember } from './members.js';

/** The items of a group: a map by name, a list, or one name. */
export function readMembers(
  group: Tree,
  path: readonly string[],
  depth: number,
  bodies: BodyReader,
  problems: InventoryProblem[],
): NestedMember[] {
  const level = path[path.length - 1];
  const read = (key: Cell | undefined, tree: Tree): NestedMember => {
    const { line } = key ?? tree;
    const body = bodies.read(tree, path);
    const own = body.own.get(level);
    const name = key ?? own;
    const names = name ? expandCell(name, problems) : [undefined];
    bodies.countSteps(1 + names.length);
    const member: NestedMember = {
      line,
      names,
      tree,
      body,
      depth,
      host: level === 'device' ? body.own.get('host')?.text : undefined,
    };
    if (!key || !own || own.text === key.text) return member;
    const isAddress =
      level === 'host' && looksLikeAddress(own.text.replace(/\{(\d+)\.\.\d+\}/g, '$1')) && !looksLikeAddress(key.text);
    if (!isAddress && !body.hasChosenName) {
      problems.push({ line, message: `the ${level} is named both ${quoted(key.text)} and ${quoted(own.text)}.` });
      return member;
    }
    member.aliases = expandCell(own, problems);
    if (member.aliases.length !== names.length) {
      const message = `${quoted(key.text)} stands for ${names.length}, but ${quoted(own.text)} for ${member.aliases.length}. Give each ${level} its own.`;
      problems.push({ line: own.line, message });
      member.aliases = undefined;
    }
    return member;
  };
  if (group.kind !== 'text') checkCount((group.kind === 'map' ? group.pairs : group.items).length, 'devices');
  if (group.kind === 'map') return group.pairs.map(({ key, line, value }) => read({ text: key, line }, value));
  return (group.kind === 'list' ? group.items : [group]).map((item) =>
    item.kind === 'text' ? read(item, { kind: 'text', line: item.line, text: '' }) : read(undefined, item),
  );
}
