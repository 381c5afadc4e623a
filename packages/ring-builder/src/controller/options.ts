import type { EstimateOptions } from '../analysis/difference/estimate.js';
import type { Cluster, Fault } from '../cluster-file/cluster.js';
import { errorOf } from '../cluster-file/cluster.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { BuilderError } from '../notices/errors.js';
import type { ConsentFlags } from '../notices/policy.js';
import type { Progress } from '../placement/in-batches.js';
import { listed, quoted } from '../text/words.js';

export interface DecideOptions extends EstimateOptions, Pick<ConsentFlags, 'create' | 'confirmed' | 'allowDataLoss'> {
  now: Date;
  /** The names of the rings to sync. The default is all. */
  rings?: readonly string[];
  /** Ids that consent to a change each, beside those under the cluster file's `accept`. */
  accept?: readonly string[];
  /** Overrides every ring's `maxFill`. */
  maxFill?: number;
  /** Makes only repairs, and restarts the locks of the partitions in flight. */
  pause?: boolean;
  /** Changes nothing, refuses nothing that a consent would allow, and plans every round. */
  dryRun?: boolean;
  /** As `dryRun`, without the plans. */
  check?: boolean;
  onProgress?: Progress;
}

/** What every step of one decision goes by: its options, and what its cluster file says for all rings. */
export interface RunOptions extends DecideOptions, Pick<Cluster, 'fault'> {
  accept: readonly string[];
  strict: boolean;
  /** Whether the reports include answers from Swift's servers. */
  hearsFromSwift?: boolean;
  /** The inventory's rows of all rings, chosen or not. */
  allRows?: readonly InventoryDevice[];
}

export const isPreview = ({ dryRun, check }: Partial<DecideOptions>): boolean => Boolean(dryRun || check);

export const isChosen = (name: string, { rings }: Pick<DecideOptions, 'rings'>): boolean =>
  rings?.includes(name) ?? true;

/** Throws if a ring is chosen that the file does not have. */
export function checkChosen(
  { rings, fault }: { rings: readonly { name: string }[]; fault?: Fault },
  chosen: readonly string[] | undefined,
): void {
  const names = [...new Set(rings.map(({ name }) => name))];
  const unknown = chosen?.find((name) => !names.includes(name));
  if (unknown === undefined) return;
  if (fault) throw errorOf(fault);
  throw new BuilderError('NO_MATCH', `The file has no ring ${quoted(unknown)}, only ${listed(names, 20)}.`);
}
