import { BASE_LEVELS } from '../../model/levels.js';
import { simplified } from './vocabulary.js';

/** Failure domains that inventories often have, widest first. */
const USUAL_ORDER =
  'region zone building room hall cage row aisle pod pdu rack cabinet chassis host enclosure shelf jbod'.split(' ');

export const USUAL_ADDED_LEVELS = USUAL_ORDER.filter((level) => !BASE_LEVELS.includes(level));

/** What a group of a level's members may be called. */
export function pluralsOf(level: string): string[] {
  const name = simplified(level);
  const irregular = name.replace(/fe?$/, 'ves').replace(/(?<=[^aeiou])y$/, 'ies');
  return [`${name}s`, `${name}es`, ...(irregular !== name || name.endsWith('s') ? [irregular] : [])];
}

/** The level that a title such as "Rack", "Rack ID" or "racks" suggests. */
export function usualLevelFor(title: string): string | undefined {
  const name = simplified(title).replace(/(id|name|no|number)$/, '');
  return USUAL_ADDED_LEVELS.find((level) => level === name || pluralsOf(level).includes(name));
}

/** Puts each new level where it usually stands. */
export function withUsualLevels(levels: readonly string[], added: readonly string[]): string[] {
  const result = [...levels];
  for (const level of added) {
    const narrower = result.findIndex((other) => USUAL_ORDER.indexOf(other) > USUAL_ORDER.indexOf(level));
    result.splice(narrower < 0 ? result.length : narrower, 0, level);
  }
  return result;
}
