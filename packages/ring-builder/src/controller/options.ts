import type { EstimateOptions } from '../analysis/difference/estimate.js';
import type { Cluster } from '../cluster-file/parse.js';
import type { Copies } from '../io/cluster/published-copies.js';
import type { StoreOptions } from '../io/update.js';
import type { Progress } from '../placement/in-batches.js';
import type { ConsentFlags } from '../review/finding.js';

export interface SyncOptions
  extends StoreOptions,
    EstimateOptions,
    Pick<ConsentFlags, 'create' | 'confirmed' | 'allowDataLoss'> {
  /** Where the builders and rings are. The default is beside the cluster file. */
  dir?: string;
  /** The names of the rings to sync. The default is all. */
  rings?: readonly string[];
  /** A file that says how full the disks are, in place of the cluster file's `usage`. */
  usagePath?: string;
  /** In place of every ring's `maxFill`. */
  maxFill?: number;
  /** Makes only repairs, and starts the locks of whatever is in flight again. */
  pause?: boolean;
  /** Writes nothing, refuses nothing that a consent would allow, and plans every round. */
  dryRun?: boolean;
  /** As `dryRun`, without the plans. */
  check?: boolean;
  /** When this run began, if that was before the call. A ring that another run has written since gets no second round. */
  startedAt?: Date;
  onProgress?: Progress;
}

/** What every step of one run goes by: its options, and what its cluster file says for all rings. */
export interface RunOptions extends SyncOptions, Pick<Cluster, 'accept' | 'fault'> {
  dir: string;
  startedAt: Date;
  strict: boolean;
  /** The rings to sync, by name, each with its copies under `published`. */
  chosen: ReadonlyMap<string, Copies | undefined>;
}

export const isPreview = ({ dryRun, check }: SyncOptions): boolean => Boolean(dryRun || check);
