import type { InventoryProblem } from './entries.js';

/** A conflict marker. Commas may follow it, as a spreadsheet that saves the file pads the line with empty cells. */
const MARKER = /^(<{7}|\|{7}|={7}|>{7})(?![^\s,;])/;
const OUTER_MARKER = /^(?:<{7}|>{7})(?![^\s,;])/m;

/** The marker that git leaves where a merge failed. Rows from both sides must never be read as one list. */
export function findConflict(text: string): InventoryProblem | undefined {
  const at = text.search(OUTER_MARKER);
  if (at < 0) return undefined;
  return {
    line: text.slice(0, at).split('\n').length,
    message: 'this marks a merge conflict. Keep the right lines, and take out every marker.',
  };
}

/**
 * The text as each side of its merge conflicts has it, or the text alone if it has none. What a side lacks is left
 * empty, so lines keep their numbers. A marker that is left over from a conflict is only emptied.
 */
export function sidesOf(text: string): string[] {
  if (!OUTER_MARKER.test(text)) return [text];
  const lines = text.split('\n');
  const [ours, theirs] = [[...lines], [...lines]];
  let open: { start: number; base?: number; middle?: number } | undefined;
  for (const [index, line] of lines.entries()) {
    const sign = MARKER.exec(line)?.[1][0];
    if (!sign) continue;
    [ours[index], theirs[index]] = ['', ''];
    if (sign === '<') open ??= { start: index };
    else if (open && sign === '|') open.base ??= index;
    else if (open && sign === '=') open.middle ??= index;
    else if (open) {
      const { start, middle, base = middle } = open;
      if (middle !== undefined) {
        ours.fill('', base, index);
        theirs.fill('', start, middle);
      }
      open = undefined;
    }
  }
  return [ours.join('\n'), theirs.join('\n')];
}
