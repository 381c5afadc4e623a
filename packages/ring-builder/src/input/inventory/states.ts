import type { InventoryState } from '../../model/states.js';
import { INVENTORY_STATES } from '../../model/states.js';
import { type Warning, warningsFrom } from '../../notices/errors.js';
import { listed, quoted } from '../../text/words.js';
import type { Cells, Entry } from './entries.js';
import { simplified } from './vocabulary.js';

/** A failed disk's replicas are given up, and a down one is waited for. "Offline" and "failing" could mean either. */
const WORDS: Record<InventoryState, string> = {
  active: 'active ok online up in inservice inuse healthy good live production ready enabled',
  down: 'down',
  draining: 'draining drain drained decommissioning decommission decom retiring retire evacuating evacuate',
  failed: 'failed dead broken destroyed unreadable',
  spare: 'spare hotspare coldspare',
};

const STATES = new Map(
  INVENTORY_STATES.flatMap((state) => WORDS[state].split(' ').map((word) => [word, state] as const)),
);

/** Undefined if the word is not known. */
export function stateFrom(text: string): InventoryState | undefined {
  if (text.trim() === '') return 'active';
  // "Dead?" is not sure.
  return STATES.get(text) ?? (text.includes('?') ? undefined : STATES.get(simplified(text)));
}

export function stateOf(cells: Cells): InventoryState | undefined {
  const cell = cells.get('state');
  return cell && stateFrom(cell.text);
}

export function warnOfUnknownStates(entries: readonly Entry[]): Warning[] {
  const firstLines = new Map<string, number>();
  for (const { cells } of entries) {
    const cell = cells.get('state');
    if (cell && !firstLines.has(cell.text) && !stateFrom(cell.text)) firstLines.set(cell.text, cell.line);
  }
  const words = Array.from(firstLines, ([text, line]) => `${quoted(text)} on line ${line}`);
  return warningsFrom({
    STATE_UNKNOWN:
      words.length > 0 &&
      `These states are not known, so their disks count as in service and get replicas: ${listed(words, 10)}. Write active, down, draining, failed or spare.`,
  });
}
