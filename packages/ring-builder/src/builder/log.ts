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
  /** Set if `sync` only repaired, and held all else back. */
  readonly isRepair?: true;
}

/** Opens the summary of a repair. Earlier releases have no `isRepair`, and go by these words. */
export const REPAIRS_ONLY = 'repairs only';

/** The entry of a version that only ends moves. With an action of its own, earlier releases could not open the builder. */
export const END_OF_MOVES = { action: 'publish', summary: 'moves have arrived' } as const;

export function onlyEndsMoves({ action, summary }: LogEntry): boolean {
  return action === END_OF_MOVES.action && summary === END_OF_MOVES.summary;
}

const MOST_LOSSES_KEPT = 100;

/** The latest entries, and the earlier ones that lost data: whoever misses that data may look long afterwards. */
export function keptEntries(log: readonly LogEntry[], keepVersions: number): LogEntry[] {
  const losses = log.slice(0, -keepVersions).filter(({ lostPartitions }) => lostPartitions);
  return [...losses.slice(-MOST_LOSSES_KEPT), ...log.slice(-keepVersions)];
}
