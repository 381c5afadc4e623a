import { groupBy } from '../../collections.js';
import type { SyncReport } from '../../controller/report.js';
import { heldLines, onceForAll, unrepairedLines, withRingNames, withWayToAccept } from '../../controller/report.js';
import type { RingSync } from '../../controller/ring-report.js';
import { unitKey } from '../../model/plain-node.js';
import { hasTrait } from '../../notices/catalogue.js';
import { onceEach } from '../../notices/errors.js';
import type { StandingWarning } from '../../review/standing.js';
import { withMessage } from '../../text/wording.js';
import { counted, listed, quoted } from '../../text/words.js';
import { drainingLines } from './draining.js';
import { planText, planVerdict } from './rebalance.js';
import { blocks } from './text-layout.js';
import { waitingLines } from './waiting.js';

function describeEdits({ summary }: RingSync): string {
  return summary.join(', ');
}

function sheetLines({ sheet, inputs }: SyncReport): string[] {
  return sheet === undefined ? [] : [`Read the sheet ${quoted(sheet)} of ${inputs[1]}.`];
}

/** The warnings of all rings and of the file, each once, and the dead disks first. */
export function warningsOf({ rings, warnings }: SyncReport): StandingWarning[] {
  const ofRings = onceForAll(rings, (ring) => [
    ...ring.warnings,
    ...onceEach(ring.plan?.warnings ?? [], [...ring.objections, ...ring.warnings]),
  ]);
  return [
    ...ofRings.map(({ rings: names, ...warning }) => ({
      ...warning,
      message: withRingNames({ ...warning, rings: names }),
    })),
    ...warnings,
  ]
    .map((warning) => withMessage(warning, withWayToAccept(warning)))
    .sort((left, right) => Number(hasTrait(right, 'grave')) - Number(hasTrait(left, 'grave')));
}

/** A row for each ring, or for several of which the same is to be said. */
export function summaryRows({ rings }: SyncReport): string[][] {
  const rows = rings.map((ring) => {
    const needs = [...new Set(ring.objections.map(({ accept, flag }) => accept ?? flag))].join(' ');
    const idle = ring.unrepaired.length > 0 ? 'Cannot be repaired yet' : ring.differs ? 'Waits' : 'Nothing to do';
    const done =
      ring.changed && ring.written.length > 0 && `Wrote version ${ring.version}, ${counted(ring.moves, 'move')}`;
    const verdict = ring.plan ? planVerdict(ring.plan) : done || (ring.fault ? 'Cannot be synced' : idle);
    return { name: ring.name, cells: [describeEdits(ring) || 'none', verdict, needs || '-'] };
  });
  return Array.from(groupBy(rows, ({ cells }) => cells.join('\n')).values(), (alike) => [
    alike.map(({ name }) => name).join(', '),
    ...alike[0].cells,
  ]);
}

export const SUMMARY_TITLES = ['Ring', 'Edits', 'Plan', 'Needs'];

/** What is held, and then one line for each ring. */
export function syncText(report: SyncReport, isCheck: boolean): string[] {
  const retired = new Set(isCheck ? [] : report.rings.flatMap((ring) => ring.retired.map(unitKey)));
  const lineFor = (ring: RingSync): string =>
    isCheck
      ? describeDifference(ring)
      : report.held || ring.paused
        ? describeRepair(ring, report)
        : describeRound(ring);
  return [
    ...unrepairedLines(report),
    ...heldLines(report),
    ...sheetLines(report),
    ...report.rings.flatMap((ring) => [
      `${ring.name}: ${lineFor(ring)}`,
      ...waitingLines(ring.waitingFor).map((line) => `  ${line}`),
    ]),
    ...drainingLines(report.leaving.filter((disk) => retired.has(unitKey(disk)))),
  ];
}

function describeDifference(ring: RingSync): string {
  const { created, moves, remainingMoves, unrepaired } = ring;
  const doubt = ring.inUnknownState.length > 0 && `${counted(ring.inUnknownState.length, 'disk')} in an unknown state`;
  if (!ring.differs) return `as the file says${doubt ? `, but with ${doubt}` : ''}.`;
  const differences = [
    describeEdits(ring),
    moves + remainingMoves > 0 && !created && `${counted(moves + remainingMoves, 'move')} to make`,
    unrepaired.length > 0 && `${counted(unrepaired.length, 'dead disk')} that cannot be repaired yet`,
    doubt,
  ].filter(Boolean);
  const otherwise = ring.fault || ring.objections.length > 0 ? 'it is held' : 'its ring files are not up to date';
  return `differs: ${differences.join(', ') || otherwise}.`;
}

function describeRepair(ring: RingSync, { held, paused }: SyncReport): string {
  const { version, changed, moves, remainingMoves, repaired, swapped, unreadablePartitions } = ring;
  const dead = repaired.length - swapped.length;
  const jobs = [
    (dead > 0 || swapped.length === 0) &&
      `repair ${unreadablePartitions.length > 0 ? 'what can be read' : counted(dead, 'dead disk')}`,
    swapped.length > 0 && `fill ${counted(swapped.length, 'swapped disk')}`,
  ];
  const purpose = moves + repaired.length > 0 ? ` to ${jobs.filter(Boolean).join(' and ')}` : '';
  const done = changed
    ? `wrote version ${version}, ${counted(moves, 'move')}${purpose}`
    : `stays at version ${version}`;
  const rest = remainingMoves > 0 ? ` ${counted(remainingMoves, 'move waits', 'moves wait')}.` : '';
  return `${held ? '' : paused ? 'paused: ' : 'paused until it is published: '}${done}.${rest}`;
}

function describeRound(ring: RingSync): string {
  const { version, changed, created, moves, remainingMoves, nextRoundAt, arrivedPartitions } = ring;
  const edits = describeEdits(ring);
  // Under `reports`, the builder is also written to note them.
  const written = ring.written.filter((path) => edits || arrivedPartitions === null || path !== ring.builder);
  const done = changed
    ? `wrote version ${version}, ${created ? `${edits}` : `${counted(moves, 'move')}${edits && ` (${edits})`}`}`
    : `${written.length > 0 ? edits || `wrote ${listed(written)} again` : 'nothing due'}, at version ${version}`;
  const dueAt = ring.waitingFor.some(({ cause }) => cause !== 'down')
    ? 'once the last has arrived'
    : nextRoundAt && Date.parse(nextRoundAt) <= Date.now() + 1000
      ? 'now'
      : `at ${nextRoundAt}`;
  const when = nextRoundAt === null ? 'waiting for disks that are down' : `and the next round is due ${dueAt}`;
  const sentences = [
    `${done}.`,
    ring.leaderChanges && `${counted(ring.leaderChanges, 'partition has', 'partitions have')} a new leader.`,
    arrivedPartitions && `The disks have reported the moves of ${counted(arrivedPartitions, 'partition')}.`,
    remainingMoves > 0 && `${counted(remainingMoves, 'move remains', 'moves remain')}, ${when}.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

export function syncPlanText(report: SyncReport): string[] {
  const planOf = (ring: RingSync): string[] => {
    const { plan, diff, version } = ring;
    if (!plan) return [ring.differs ? describeDifference(ring) : `nothing to do, at version ${version}.`];
    return ['', ...planText(plan, describeEdits(ring), diff?.estimate ?? null).map((line) => line && `  ${line}`)];
  };
  const plans = Array.from(groupBy(report.rings, (ring) => planOf(ring).join('\n')).values(), (alike) => {
    const [first, ...rest] = planOf(alike[0]);
    return [`${alike.map(({ name }) => name).join(', ')}: ${first}`.trimEnd(), ...rest];
  });
  return blocks(unrepairedLines(report), heldLines(report), sheetLines(report), ...plans, [
    'No builder or ring was written.',
  ]);
}
