import type { Builder, PublishedRing } from '../../builder/builder.js';
import { newBuilderId } from '../../builder/builder.js';
import { checkNotJson } from '../../builder/not-json.js';
import type { Cluster } from '../../cluster-file/cluster.js';
import { rethrowForFile } from '../../cluster-file/cluster.js';
import { parseOrSalvage } from '../../cluster-file/salvage.js';
import type { ClusterSnapshot, PublishedState, StoredRing } from '../../controller/snapshot.js';
import { unreadRing } from '../../controller/snapshot.js';
import type { FileContents } from '../../input/file-contents.js';
import type { ReportRow } from '../../input/reports/load-reports.js';
import { provesNothing } from '../../model/disk-reports.js';
import type { Input } from '../../model/input.js';
import { lost, present, UNASKED } from '../../model/input.js';
import { checkWhole } from '../../model/numbers.js';
import type { Usage } from '../../model/usage.js';
import type { NoticeCode } from '../../notices/catalogue.js';
import { BuilderError, badInput, warningsFrom } from '../../notices/errors.js';
import { exportSwift } from '../../swift/export.js';
import { encodeRing } from '../ring-file.js';
import { md5Of } from './read-ring.js';

// The first step of a run, for a program that keeps its cluster in a database and not in files.

export interface ClusterValues {
  /**
   * The cluster file's keys, or its text. Among keys, `inventory`, `published`, `reports` and `usage` may be left out, and
   * then follow from the values below. An input that the cluster names, and that is not given, counts as lost.
   */
  cluster: Readonly<Record<string, unknown>> | string;
  /** Its rows, or the contents of its file. */
  inventory?: readonly object[] | string | Uint8Array;
  /** By name. A ring that is yet to be made has none. */
  builders?: Readonly<Record<string, Builder>>;
  /** By name, the version of each ring that nodes can load. */
  published?: Readonly<Record<string, number>>;
  /** Rows, or the contents of files. */
  reports?: Iterable<ReportRow | FileContents>;
  usage?: Usage;
  /** Earlier versions of the rings. They refine the estimates of fill, and the warning that a rollback is undone. */
  history?: readonly PublishedRing[];
  /** The `tooFull` of the last decision. */
  tooFull?: readonly string[];
}

const INPUTS = ['inventory', 'published', 'reports', 'usage'] as const;

/** The snapshot that `readCluster` would give for files with these contents. */
export async function snapshotOf(values: ClusterValues): Promise<ClusterSnapshot> {
  const { builders = {}, tooFull = [] } = values;
  const cluster = await parseValues(values);
  const { loadReports } = await import('../../input/reports/load-reports.js');
  const reports = cluster.reports !== undefined && values.reports ? await loadReports(values.reports) : undefined;
  const inFile = cluster.rings.map(({ name }) => name);
  const strays = Object.keys(builders).filter((name) => !inFile.includes(name));
  return {
    cluster,
    rings: [...inFile, ...strays.sort()].map((name) => storedRingOf(name, cluster, values)),
    usage: inputOf(
      cluster.usage,
      values.usage,
      'USAGE_UNREADABLE',
      'No usage is given, so it is unknown how full the disks are.',
    ),
    usageName: cluster.usage,
    reports: inputOf(cluster.reports, reports, 'REPORTS_UNREADABLE', 'No reports are given, so no move ends.'),
    tooFull,
    warnings: warningsFrom({ REPORTS_UNREADABLE: provesNothing(reports?.problems ?? []) }),
  };
}

/** Values go through the parser of files, so that both have the same checks and give the same ids. */
function parseValues(values: ClusterValues): Promise<Cluster> {
  const { cluster, inventory } = values;
  if (typeof cluster !== 'string' && Object(cluster) !== cluster)
    throw badInput("A snapshot needs `cluster`, with the cluster file's keys or its text.");
  const implied = Object.fromEntries(INPUTS.flatMap((key) => (values[key] === undefined ? [] : [[key, key]])));
  const text = typeof cluster === 'string' ? cluster : JSON.stringify({ ...implied, ...cluster }, null, 1);
  const readInventory = (): Uint8Array => {
    if (inventory === undefined) throw new BuilderError('IO', 'No inventory is given.');
    if (typeof inventory === 'string') return Buffer.from(inventory);
    return inventory instanceof Uint8Array ? inventory : Buffer.from(JSON.stringify(inventory, null, 1));
  };
  return parseOrSalvage(Buffer.from(text), 'cluster', readInventory).catch(rethrowForFile);
}

function inputOf<Value>(
  key: string | undefined,
  value: Value | undefined,
  code: NoticeCode,
  message: string,
): Input<Value> {
  if (key === undefined) return UNASKED;
  return value === undefined ? lost({ code, message }) : present(value);
}

function storedRingOf(name: string, cluster: Cluster, values: ClusterValues): StoredRing {
  const { builders = {}, history = [] } = values;
  const builder = Object.hasOwn(builders, name) ? builders[name] : null;
  checkNotJson(builder);
  const { ring, swiftFormat: format } = (cluster.reports !== undefined && builder) || {};
  const loaded = ring && (format ? exportSwift(ring, { format, fileName: `${name}.ring.gz` }) : encodeRing(ring));
  return {
    ...unreadRing(name, `${name}.builder`, newBuilderId()),
    builder: present(builder),
    published: cluster.published === undefined ? UNASKED : publishedStateOf(name, builder, values.published),
    ringMd5s: loaded ? [md5Of(loaded)] : [],
    history: history.filter(({ id }) => id === builder?.id),
  };
}

function publishedStateOf(
  name: string,
  builder: Builder | null,
  published: ClusterValues['published'],
): Input<PublishedState> {
  if (!published)
    return lost({
      code: 'IO',
      message: 'No published versions are given, so it is not known which ring the nodes have.',
    });
  const [version, own] = [Object.hasOwn(published, name) ? published[name] : 0, builder?.ring?.version ?? 0];
  checkWhole(version, `published version of ${name}`, 0, Number.MAX_SAFE_INTEGER);
  if (version > own) {
    const message = `The builder is behind: ${name} is at version ${own}, but nodes can load version ${version}. Bring back the builder that made that.`;
    return lost({ code: 'STALE_BUILDER', message });
  }
  const lag = `Version ${own} of ${name} has not been rolled out yet. Until it has, this ring makes only repairs.`;
  return present({
    version,
    isMissing: version === 0,
    warnings: warningsFrom({ NOT_ROLLED_OUT: version < own && lag }),
  });
}
