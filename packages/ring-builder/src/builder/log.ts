export const ACTIONS = ['build', 'rebalance', 'publish', 'rollback', 'part-power', 'import', 'recover'] as const;

export interface LogEntry {
  readonly version: number;
  /** Unix seconds. */
  readonly time: number;
  readonly action: (typeof ACTIONS)[number];
  readonly moves: number;
  readonly summary: string;
  /** How many partitions this version gave up as lost. Absent if there were none. */
  readonly lostPartitions?: number;
  /** Set if the version follows from events and not from an edit: it only repairs, or only ends moves that have arrived. */
  readonly only?: keyof typeof OPENINGS;
}

/** How the summary of a version with `only` begins. An earlier release drops that field, and keeps only these words. */
export const OPENINGS = { repairs: 'repairs only', arrivals: 'moves have arrived' } as const;

const MOST_LOSSES_KEPT = 100;

/** The latest entries, and the earlier ones that lost data: whoever misses that data may look long afterwards. */
export function keptEntries(log: readonly LogEntry[], keepVersions: number): LogEntry[] {
  const losses = log.slice(0, -keepVersions).filter(({ lostPartitions }) => lostPartitions);
  return [...losses.slice(-MOST_LOSSES_KEPT), ...log.slice(-keepVersions)];
}
