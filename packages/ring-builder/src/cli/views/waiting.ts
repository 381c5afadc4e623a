import { OBSTACLE_WORDS, OBSTACLES, type Obstacle } from '../../builder/arrival-record.js';
import type { WaitingFor } from '../../builder/waits.js';
import { groupBy } from '../../collections.js';
import { serverKey } from '../../model/disk-reports.js';
import { printable } from '../../text/safe-text.js';
import { amount, listed } from '../../text/words.js';

function causeInWords(cause: Obstacle, faulty: string): string {
  if (faulty === '') return OBSTACLE_WORDS[cause];
  return cause === 'failures' ? `${OBSTACLE_WORDS[cause]} with ${faulty}` : `${faulty} ${OBSTACLE_WORDS[cause]}`;
}

function namesOf({ host, devices, ports }: WaitingFor): string[] {
  return ports?.map((port) => serverKey({ host, port })) ?? [`${host} (${listed(devices, 3) || 'a client'})`];
}

const MOST_HOSTS_NAMED = 8;
const MOST_LINES = 6;

/** A line for each cause and time. What needs a person comes first, and then what has lasted longest. */
export function waitingLines(waits: readonly WaitingFor[]): string[] {
  const rankOf = ({ cause }: WaitingFor): number => OBSTACLES.indexOf(cause);
  const ranked = waits.toSorted((left, right) => rankOf(left) - rankOf(right));
  const groups = [...groupBy(ranked, ({ cause, since }) => `${cause} ${since}`).values()];
  const lines = groups.slice(0, MOST_LINES).map((alike) => {
    const [{ cause, since, version }] = alike;
    const hosts = alike.flatMap(namesOf).map(printable);
    const faulty = listed([...new Set(alike.flatMap((wait) => wait.faulty))], 3);
    return `Waiting for ${listed(hosts, MOST_HOSTS_NAMED)} since ${since}, on version ${version}: ${causeInWords(cause, faulty)}.`;
  });
  const unnamed = groups.slice(MOST_LINES).flat().length;
  return unnamed > 0 ? [...lines, `--json lists ${amount(unnamed)} more.`] : lines;
}
