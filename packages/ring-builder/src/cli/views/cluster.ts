import { groupBy } from '../../collections.js';
import type { SyncReport } from '../../controller/report.js';
import { heldLines, unrepairedLines } from '../../controller/report.js';
import type { ClusterStatus, RingStatus } from '../../controller/status.js';
import { shellWord } from '../../text/wording.js';
import { counted, listed } from '../../text/words.js';
import { leavingLines, nameDisks } from './draining.js';
import { blocks, firstOf, table } from './text-layout.js';
import { waitingLines } from './waiting.js';

/** Trouble first, then the rings, then the disks that are not simply in service, and last what to do. */
export function clusterText(status: ClusterStatus, next: SyncReport, steps: readonly string[]): string[] {
  const { rings, dead, down, leaving } = status;
  const outages = Array.from(
    groupBy(down, ({ since }) => since),
    ([since, disks]) => `Down${since === null ? '' : ` since ${since}`}: ${nameDisks(disks)}.`,
  );
  const waits = groupBy(
    rings.flatMap(({ name, waitingFor }) => waitingLines(waitingFor).map((line) => ({ name, line }))),
    ({ line }) => line,
  );
  return blocks(
    [...unrepairedLines(next), ...heldLines(next)],
    table(
      ['Ring', '>Version', '>Published', '>Disks', '>In flight', '>Moves left', 'State'],
      rings.map((ring) => [
        ring.name,
        ring.version,
        ring.publishedVersion ?? '-',
        ring.deviceCount,
        ring.replicasInFlight,
        ring.remainingMoves,
        describeState(ring, status.held),
      ]),
    ),
    [
      ...(dead.length > 0 ? [`Dead: ${nameDisks(dead)}.`] : []),
      ...firstOf(outages, 3),
      ...leavingLines(leaving),
      ...firstOf(
        Array.from(waits, ([line, alike]) => `${alike.map(({ name }) => name).join(', ')}: ${line}`),
        6,
      ),
    ],
    steps.map((step) => `Next: ${step}`),
  );
}

const isBehind = ({ version, publishedVersion }: RingStatus): boolean =>
  publishedVersion !== null && publishedVersion < version;

function describeState(ring: RingStatus, isHeld: boolean): string {
  const { fault, summary, isDue, remainingMoves, nextRoundAt, replicasInFlight, lockedUntil, waitingFor } = ring;
  if (fault) return 'cannot be synced';
  const isWanting = summary.length > 0 || remainingMoves > 0;
  const states = [
    ring.unreadablePartitions.length > 0 && `${counted(ring.unreadablePartitions.length, 'partition')} unreadable`,
    isBehind(ring) && 'not published',
    summary.length > 0 && 'edited',
    isDue ? 'a run is due' : isHeld && isWanting && 'held',
    waitingFor.length > 0 ? 'awaits reports' : nextRoundAt && `next round at ${nextRoundAt}`,
    waitingFor.length === 0 &&
      !nextRoundAt &&
      replicasInFlight > 0 &&
      (lockedUntil ? `moving until ${lockedUntil}` : 'moves are stalled'),
  ].filter(Boolean);
  return states.join(', ') || (isWanting ? 'waits for disks that are down' : 'settled');
}

/** What to do, most urgent first. `run` spells a command for this cluster. */
export function nextSteps(status: ClusterStatus, hasWarnings: boolean, run: (command: string) => string): string[] {
  const { held, objections, rings, down, leaving } = status;
  const unended = rings.filter(({ name }) =>
    leaving.some(({ neededBy }) => neededBy.some(({ ring, cause }) => ring === name && cause === 'unended')),
  );
  const isDue = rings.some((ring) => ring.isDue);
  const isMoving = rings.some(({ replicasInFlight, remainingMoves }) => replicasInFlight + remainingMoves > 0);
  const holdStep = rings.every(({ version }) => version === 0)
    ? `If this cluster is new, run ${run('sync --create')}.`
    : 'Mend what is held if it is a slip, or else consent to it.';
  const steps = [
    held && (objections.length > 0 ? holdStep : 'Mend the fault above.'),
    rings.some(isBehind) && `Run ${run('publish')}. If the rings are served by URL, add their folder.`,
    isDue && `Run ${run('sync')}, or let the timer do it.`,
    down.length > 0 && 'Clear the state of each disk that is back, and mark those "failed" that will not be.',
    !isDue &&
      unended.length > 0 &&
      `Run ${listed(unended.map(({ builder }) => `\`ring-builder end-moves ${shellWord(builder)}\``))}, and hand that out.`,
    leaving.some(({ mayBePulled }) => mayBePulled) &&
      `${rings.some(({ publishedVersion }) => publishedVersion === null) ? 'Once all nodes have the newest rings, pull' : 'Pull'} the disks that may be pulled, and delete their rows.`,
    rings.some(({ waitingFor }) => waitingFor.length > 0) &&
      'If a host keeps the others waiting, see to the cause that is named.',
    hasWarnings && 'See to the warnings.',
  ].filter((step) => step !== false);
  if (steps.length > 0) return steps;
  return [isMoving ? 'Wait for the moves, and keep the timer running.' : 'Nothing. The cluster is as the file says.'];
}
