import { hostKey } from '../../model/host.js';
import { badInput } from '../../notices/errors.js';
import { quoted } from '../../text/words.js';
import type { Cell, Entry } from './entries.js';
import { DEFAULTS } from './read-devices.js';
import { stateFrom } from './states.js';
import { tidied } from './values.js';
import { RANK, selectField, type Vocabulary } from './vocabulary.js';

/** The wanted values, by field, level or column. A device must match every key, with any of its values. */
export type Where = Readonly<Record<string, readonly string[]>>;

export function matcherFor(where: Where, vocabulary: Vocabulary, port = DEFAULTS.port): (entry: Entry) => boolean {
  const defaults = new Map([
    ['region', DEFAULTS.region],
    ['port', String(port)],
    ['state', 'active'],
  ]);
  const tests = Object.entries(where).map(([key, values]) => {
    const heading = vocabulary.usualHeading(key);
    if (!heading && !vocabulary.isSelectKey(key)) {
      throw badInput(`${quoted(key)} is not a field, a level, or one of the keys that the inventory was opened with.`);
    }
    const field = heading?.field ?? '';
    // "ip" is the column of that name if there is one, even where another gives the host.
    const column = heading?.rank === RANK.ownName && !vocabulary.isSerial(field) ? field : selectField(key);
    const wanted = new Set(values.flatMap((value) => spellingsOf(value, field)));
    return ({ cells }: Entry): boolean => {
      const cell = cells.get(column) ?? cells.get(field);
      const words = cell?.text.trim() ? wordsIn(cell) : [defaults.get(field) ?? ''];
      return words.some((word) => spellingsOf(word, field).some((spelling) => wanted.has(spelling)));
    };
  });
  return (entry) => tests.every((test) => test(entry));
}

function wordsIn({ text, items = [text] }: Cell): string[] {
  return items.flatMap((item) => [item, ...item.split(/[\s,]+/).filter(Boolean)]);
}

/** A value as it is written and as it is read, so that "Dead" also matches "failed". */
function spellingsOf(text: string, field: string): string[] {
  const read = field === 'state' ? (stateFrom(text) ?? text) : tidied(field, text);
  return [text.trim(), field === 'host' ? hostKey(read) : read].map((spelling) => spelling.normalize().toLowerCase());
}
