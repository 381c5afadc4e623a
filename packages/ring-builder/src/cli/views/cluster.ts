import { AT_WORK } from '../../builder/arrival-record.js';
import { groupBy } from '../../collections.js';
import type { HostState } from '../../controller/host-states.js';
import type { SyncReport } from '../../controller/report.js';
import { heldLines, unrepairedLines } from '../../controller/report.js';
import type { ClusterStatus, RingStatus } from '../../controller/status.js';
import { hasTrait } from '../../notices/catalogue.js';
import { shellWord } from '../../text/wording.js';
import { counted, listed } from '../../text/words.js';
import { drainingLines, nameDisks } from './draining.js';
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
        describeState(ring, status),
      ]),
    ),
    [
      ...(dead.length > 0 ? [`Dead: ${nameDisks(dead)}.`] : []),
      ...firstOf(outages, 3),
      ...drainingLines(leaving),
      ...next.warnings.filter((warning) => hasTrait(warning, 'ofHosts')).map(({ message }) => `Warning: ${message}`),
      ...firstOf(
        Array.from(waits, ([line, alike]) => `${alike.map(({ name }) => name).join(', ')}: ${line}`),
        6,
      ),
    ],
    status.spentIds.length > 0 && [`Spent, and may be deleted from \`accept:\`: ${listed(status.spentIds, Infinity)}.`],
    steps.map((step) => `Next: ${step}`),
  );
}

const isBehind = ({ version, publishedVersion }: RingStatus): boolean =>
  publishedVersion !== null && publishedVersion < version;

function describeState(ring: RingStatus, { held: isHeld, hosts, down }: ClusterStatus): string {
  const { fault, summary, isDue, remainingMoves, nextRoundAt, replicasInFlight, lockedUntil, waitingFor } = ring;
  if (fault) return 'cannot be synced';
  const isWanting = summary.length > 0 || remainingMoves > 0;
  const hasHosts = (state: HostState['state']): boolean =>
    hosts.some((host) => host.state === state && host.rings.includes(ring.name));
  const states = [
    ring.unreadablePartitions.length > 0 && `${counted(ring.unreadablePartitions.length, 'partition')} unreadable`,
    isBehind(ring) && 'not published',
    !isBehind(ring) && hasHosts('other-ring') && 'hosts behind',
    hasHosts('silent') && 'hosts silent',
    summary.length > 0 && 'edited',
    isDue ? 'a run is due' : isHeld && isWanting && 'held',
    waitingFor.length > 0 ? 'awaits reports' : nextRoundAt && `next round at ${nextRoundAt}`,
    waitingFor.length === 0 &&
      !nextRoundAt &&
      replicasInFlight > 0 &&
      (lockedUntil ? `moving until ${lockedUntil}` : 'moves are stalled'),
  ].filter(Boolean);
  if (states.length === 0 && isWanting) return 'waits for disks that are down';
  const downCount = down.filter(({ rings }) => rings.includes(ring.name)).length;
  return `${states.join(', ') || 'settled'}${downCount > 0 ? `, ${counted(downCount, 'disk')} down` : ''}`;
}

/** What to do, most urgent first. `run` spells a command for this cluster. */
export function nextSteps(status: ClusterStatus, hasWarnings: boolean, run: (command: string) => string): string[] {
  const { held, objections, rings, down, leaving, hosts } = status;
  const causes = rings.flatMap(({ waitingFor }) => waitingFor.map(({ cause }) => cause));
  const unended = rings.filter(({ name }) =>
    leaving.some(({ neededBy }) => neededBy.some(({ ring, cause }) => ring === name && cause === 'unended')),
  );
  const isDue = rings.some((ring) => ring.isDue);
  const isMoving = rings.some(({ replicasInFlight, remainingMoves }) => replicasInFlight + remainingMoves > 0);
  const holdStep = rings.every(({ version }) => version === 0)
    ? `If this cluster is new, run ${run('sync --create')}.`
    : 'Undo what is held if it is a mistake, or else consent to it.';
  const steps = [
    held && (objections.length > 0 ? holdStep : 'Fix the fault above.'),
    rings.some(isBehind) && `Run ${run('publish')}. If the rings are served by URL, add their folder.`,
    isDue && `Run ${run('sync')}, or let the timer do it.`,
    down.length > 0 && 'Clear the state of each disk that is back, and mark those "failed" that will not be.',
    !isDue &&
      unended.length > 0 &&
      `Run ${listed(unended.map(({ builder }) => `\`ring-builder end-moves ${shellWord(builder)}\``))}, and publish that ring.`,
    leaving.some(({ mayBePulled }) => mayBePulled) &&
      `${rings.some(({ publishedVersion }) => publishedVersion === null) ? 'Once all nodes have the newest rings, pull' : 'Pull'} the disks that may be pulled, and delete their rows.`,
    causes.some((cause) => cause !== 'other-ring' && !AT_WORK.includes(cause)) &&
      'See to the hosts that are waited for. Each line above names the cause.',
    hasWarnings && 'See to the warnings.',
  ].filter((step) => step !== false);
  if (steps.length > 0) return steps;
  if (hosts.some(({ state }) => state === 'other-ring'))
    return ['Deliver the published rings and ask the hosts again, or let the timer do it.'];
  return [
    isMoving || causes.length > 0
      ? 'Wait for the moves, and keep the timer running.'
      : 'Nothing. The cluster is as the file says.',
  ];
}
