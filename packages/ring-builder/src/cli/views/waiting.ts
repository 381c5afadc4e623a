import type { WaitingFor } from '../../builder/waits.js';
import { groupBy } from '../../collections.js';
import { printable } from '../../text/safe-text.js';
import { amount, listed } from '../../text/words.js';

const CAUSES: Record<WaitingFor['cause'], (faulty: string) => string> = {
  down: () => 'down',
  unmounted: (faulty) => `${faulty} not mounted`,
  clock: () => 'the clock is ahead',
  failures: (faulty) => `the last pass failed${faulty && ` with ${faulty}`}`,
  'other-ring': () => 'the newest ring is not there',
  'no-report': () => 'no report yet',
  'no-pass': () => 'no full pass yet',
};

const MOST_HOSTS_NAMED = 8;
const MOST_LINES = 6;

/** A line for each cause and time. What needs mending comes first, and then what has lasted longest. */
export function waitingLines(waits: readonly WaitingFor[]): string[] {
  const rankOf = ({ cause }: WaitingFor): number => Object.keys(CAUSES).indexOf(cause);
  const ranked = waits.toSorted((left, right) => rankOf(left) - rankOf(right));
  const groups = [...groupBy(ranked, ({ cause, since }) => `${cause} ${since}`).values()];
  const lines = groups.slice(0, MOST_LINES).map((alike) => {
    const [{ cause, since, version }] = alike;
    const hosts = alike.map(({ host, devices }) => printable(`${host} (${listed(devices, 3)})`));
    const faulty = listed([...new Set(alike.flatMap((wait) => wait.faulty))], 3);
    return `Waiting for ${listed(hosts, MOST_HOSTS_NAMED)} since ${since}, on version ${version}: ${CAUSES[cause](faulty)}.`;
  });
  const unnamed = groups.slice(MOST_LINES).flat().length;
  return unnamed > 0 ? [...lines, `--json lists ${amount(unnamed)} more.`] : lines;
}
