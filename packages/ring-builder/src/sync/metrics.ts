import { tidy } from '../reports/state/quality.js';
import type { SyncReport } from './report.js';
import type { RingSync } from './ring-report.js';

const GAUGES: [name: string, help: string, figureOf: (ring: RingSync, isPaused: boolean) => number | null][] = [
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
  ['paused', '1 if the last run made only repairs, by request.', (_, isPaused) => Number(isPaused)],
];

export const METRICS_PREFIX = 'ring_builder_';

/** The rings' figures in Prometheus's text format. */
export function formatMetrics({ rings, paused = false }: Pick<SyncReport, 'rings'> & { paused?: boolean }): string {
  const lines = GAUGES.flatMap(([name, help, figureOf]) => [
    `# HELP ${METRICS_PREFIX}${name} ${help}`,
    `# TYPE ${METRICS_PREFIX}${name} gauge`,
    // A ring's name has nothing that would need escaping.
    ...rings.flatMap((ring) =>
      figureOf(ring, paused) === null ? [] : `${METRICS_PREFIX}${name}{ring="${ring.name}"} ${figureOf(ring, paused)}`,
    ),
  ]);
  return `${lines.join('\n')}\n`;
}
