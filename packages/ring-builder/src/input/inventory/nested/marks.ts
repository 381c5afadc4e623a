import { groupBy } from '../../../collections.js';
import { quoted } from '../../../text/words.js';
import type { Entry, InventoryProblem } from '../entries.js';
import { expandCell } from '../ranges.js';
import { type InventoryState, stateOf } from '../states.js';
import type { Mark } from './body.js';

const GRAVITY: Record<InventoryState, number> = { active: 0, draining: 1, down: 2, failed: 3 };

/** Gives a host's disks the states that it lists them under. Of two states, a disk has the graver. */
export function applyMarks(marks: Mark[], disks: Entry[], problems: InventoryProblem[]): void {
  const byName = groupBy(disks, ({ cells }) => cells.get('device')?.text);
  for (const { state, names } of marks) {
    for (const cell of names) {
      const { line } = cell;
      const expanded = expandCell(cell, problems);
      const missing = expanded.find((name) => !byName.has(name));
      if (missing !== undefined) {
        problems.push({ line, message: `${quoted(missing)} is listed as ${state}, but this host has no such disk.` });
        return;
      }
      for (const { cells } of expanded.flatMap((name) => byName.get(name) ?? [])) {
        if (GRAVITY[state] > GRAVITY[stateOf(cells) ?? 'active']) cells.set('state', { text: state, line });
      }
    }
  }
}
