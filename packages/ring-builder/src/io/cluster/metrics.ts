import { tidy } from '../../analysis/state/quality.js';
import { largest } from '../../collections.js';
import type { HostState } from '../../controller/host-states.js';
import type { SyncReport } from '../../controller/report.js';
import type { RingSync } from '../../controller/ring-report.js';
import { printable } from '../../text/safe-text.js';

type Gauge<Subject> = [name: string, help: string, figureOf: (subject: Subject, now: number) => number | null];

const OF_A_RING: Gauge<RingSync>[] = [
  ['ring_version', 'The version of the newest ring.', (ring) => ring.version],
  ['published_version', 'The version under "published" when the last run began.', (ring) => ring.publishedVersion],
  ['moves_remaining', 'Moves that later rounds have to make.', (ring) => ring.remainingMoves],
  ['replicas_in_flight', 'Replicas that may not have arrived yet.', (ring) => ring.replicasInFlight],
  [
    'imbalance_ratio',
    'How far the worst device is from its share. 0 is perfect balance.',
    (ring) => (ring.balance === null ? null : tidy(ring.balance / 100)),
  ],
  [
    'usable_capacity_ratio',
    'The part of the raw capacity that is usable once the ring has settled.',
    (ring) => ring.usableFraction,
  ],
  [
    'next_round_timestamp_seconds',
    'When the next round is due, or 0 if none is needed.',
    (ring) => (ring.nextRoundAt === null ? 0 : Date.parse(ring.nextRoundAt) / 1000),
  ],
  ['mean_fill_ratio', 'How full the disks are together, as measured.', ({ fill }) => fill?.mean ?? null],
  ['fullest_disk_ratio', 'How full the fullest disk is, as measured.', ({ fill }) => fill?.fullest?.now ?? null],
  [
    'expected_peak_fill_ratio',
    'The most that a disk is expected to hold on the way.',
    ({ fill }) => fill?.fullestAtPeak?.peak ?? null,
  ],
  [
    'bytes_to_copy',
    "Bytes that the last run's round and all later ones copy.",
    ({ fill }) => fill?.bytesToCopy ?? null,
  ],
  ['unmeasured_disks', 'Disks that the usage has no figure for.', ({ fill }) => fill?.unknown.length ?? null],
  [
    'usage_timestamp_seconds',
    'When the disks were measured, or 0 if the usage could not be read.',
    ({ fill }) => (fill ? Date.parse(fill.measuredAt ?? '') / 1000 || 0 : null),
  ],
  ['unrepaired_disks', 'Dead disks that are still in the ring.', (ring) => ring.unrepaired.length],
  ['unknown_state_disks', 'Disks whose state in the inventory is no known word.', (ring) => ring.inUnknownState.length],
  [
    'down_since_timestamp_seconds',
    'When the first of the disks that are down went down, or 0 if none is.',
    ({ down }) => Date.parse(down.flatMap(({ since }) => since ?? []).sort()[0]) / 1000 || 0,
  ],
  [
    'paused',
    '1 if the last run made only repairs, by request or as the ring is not published.',
    (ring) => Number(ring.paused),
  ],
  [
    'unreadable_partitions',
    'Partitions that cannot be read without those dead disks.',
    (ring) => ring.unreadablePartitions?.length ?? null,
  ],
  [
    'oldest_move_age_seconds',
    'For how long the oldest move had been in flight at the last run, or 0 if none was.',
    ({ oldestMoveAt }, now) => (oldestMoveAt ? Math.max(0, (now - Date.parse(oldestMoveAt)) / 1000) : 0),
  ],
];

export const METRICS_PREFIX = 'ring_builder_';

export type MeasuredRun = Pick<SyncReport, 'rings'> & Partial<SyncReport>;

const OF_THE_RUN: Gauge<MeasuredRun>[] = [
  [
    'held',
    '1 while something is held, or a fault keeps the cluster from following its file.',
    (run) => Number(run.held ?? false),
  ],
  [
    'finished',
    '1 if the last run did all that was due, and 0 if it was held or failed.',
    (run) => Number(run.finished ?? true),
  ],
  ['last_run_timestamp_seconds', 'When the last run was made.', (_, now) => Math.floor(now / 1000)],
  [
    'doubted_deaths',
    'Rows that mark a disk as failed, but cannot be trusted.',
    (run) => run.doubtedDeaths?.length ?? 0,
  ],
  [
    'drain_idle_seconds',
    'The longest that a draining disk with data to shed has not been seen to shed any, or 0.',
    ({ leaving = [] }, now) =>
      largest(leaving, ({ progressAt }) => (progressAt ? (now - Date.parse(progressAt)) / 1000 : 0)),
  ],
];

const OF_A_HOST: Gauge<HostState>[] = [
  [
    'host_state',
    '1 for each state that a host is in, such as silent, other-ring, unmounted or copying. One that is up to date has none.',
    () => 1,
  ],
];

/** A run's figures, and its rings', in Prometheus's text format. */
export function formatMetrics(run: MeasuredRun): string {
  const { rings, paused, at } = run;
  const now = at === undefined ? Date.now() : Date.parse(at);
  const linesOf = <Subject>(gauges: Gauge<Subject>[], subjects: [label: string, Subject][]): string[] =>
    gauges.flatMap(([name, help, figureOf]) => [
      `# HELP ${METRICS_PREFIX}${name} ${help}`,
      `# TYPE ${METRICS_PREFIX}${name} gauge`,
      ...subjects.flatMap(([label, subject]) => {
        const figure = figureOf(subject, now);
        return figure === null ? [] : `${METRICS_PREFIX}${name}${label} ${figure}`;
      }),
    ]);
  // A ring's name has nothing that would need escaping.
  const labelled = rings.map((ring): [string, RingSync] => [
    `{ring="${ring.name}"}`,
    { ...ring, paused: Boolean(paused || ring.paused) },
  ]);
  // An imported ring may hold any host name.
  const hosts = (run.hosts ?? []).map((one): [string, HostState] => [
    `{host="${printable(one.host).replace(/["\\]/g, '\\$&')}",role="${one.isClient ? 'client' : 'storage'}",state="${one.state}"}`,
    one,
  ]);
  const lines = [...linesOf(OF_THE_RUN, [['', run]]), ...linesOf(OF_A_RING, labelled), ...linesOf(OF_A_HOST, hosts)];
  return `${lines.join('\n')}\n`;
}
