import { groupBy } from '../../../collections.js';
import { isGraver } from '../../../model/states.js';
import { quoted } from '../../../text/words.js';
import type { Entry, InventoryProblem } from '../entries.js';
import { expandCell } from '../ranges.js';
import { stateOf } from '../states.js';
import type { Mark } from './body.js';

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
        if (isGraver(state, stateOf(cells))) cells.set('state', { text: state, line });
      }
    }
  }
}
