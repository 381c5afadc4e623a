import { hostKey } from '../cluster/host.js';
import { groupBy } from '../collections.js';
import type { BuilderErrorCode, Warning } from '../errors.js';
import { BuilderError, warningsFrom } from '../errors.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { forFile } from '../store/paths.js';
import { listed, quoted } from '../words.js';
import type { Cluster } from './cluster-file.js';
import type { Hold } from './holds.js';
import type { Proposal } from './proposal.js';
import type { RingSync } from './ring-report.js';

export interface SyncReport {
  differs: boolean;
  /** False if a run did only a part of what the file says: something is held, or writing failed after the first ring. */
  finished: boolean;
  /** Whether a real run makes only repairs, as some ring has a hold or a fault. */
  held: boolean;
  paused: boolean;
  /** The holds of all rings, each once. */
  objections: Shared<Hold>[];
  rings: RingSync[];
  /** The cluster file and its inventory. */
  inputs: string[];
  /** The sheet that was read, if the inventory is a workbook. */
  sheet?: string;
  warnings: StandingWarning[];
}

/** A run that was held, and wrote nothing. */
export class SyncRefusal extends BuilderError {
  readonly report: SyncReport;

  constructor(report: SyncReport) {
    const { rings, objections } = report;
    const fault = rings.find((ring) => ring.fault)?.fault?.code as BuilderErrorCode | undefined;
    const losesData = objections.some(({ code }) => code === 'DATA_LOSS');
    const unrepaired = onceForAll(rings, ({ warnings }) =>
      warnings.filter(({ code }) => code === 'DEAD_DISK_UNREPAIRED'),
    );
    const lines = ['No ring was changed.', ...heldLines(report), ...unrepaired.map(withRingNames)];
    super(fault ?? (losesData ? 'DATA_LOSS' : 'NEEDS_CONFIRMATION'), lines.join('\n'));
    this.report = report;
  }
}

/** Something that several rings may share. */
export type Shared<Item> = Item & { rings: string[] };

export function onceForAll<Item extends Warning>(
  rings: readonly RingSync[],
  itemsOf: (ring: RingSync) => readonly Item[],
): Shared<Item>[] {
  const all = rings.flatMap((ring) => itemsOf(ring).map((item) => ({ item, name: ring.name })));
  return Array.from(groupBy(all, ({ item }) => JSON.stringify(item)).values(), (alike) => ({
    ...alike[0].item,
    rings: alike.map(({ name }) => name),
  }));
}

export function withRingNames({ rings, message }: Shared<Warning>): string {
  return rings.length === 0 ? message : `${rings.length > 1 ? 'Rings' : 'Ring'} ${listed(rings)}: ${message}`;
}

/** What is said of one held change, or of one fault. */
export interface HoldText {
  causes: string[];
  /** Empty for a fault, whose cause says what to do. */
  wayOut: string;
}

/** The error, the terminal, the Markdown and the page all use these words. */
export function describeHolds(rings: readonly RingSync[], objections: readonly Shared<Hold>[]): HoldText[] {
  const faults = onceForAll(rings, ({ fault }) => (fault ? [fault] : [])).map((fault) => ({
    causes: [withRingNames(fault)],
    wayOut: '',
  }));
  const changes = groupBy(
    objections,
    ({ accept, flag, code, message }) => accept ?? (code === 'NO_BUILDER' ? message : flag),
  );
  return [
    ...faults,
    ...Array.from(changes.values(), (holds) => ({ causes: causesOf(holds), wayOut: wayOutOf(holds) })),
  ];
}

function causesOf(holds: readonly Shared<Hold>[]): string[] {
  return Array.from(groupBy(holds, ({ rings }) => String(rings)).values(), (alike) =>
    withRingNames({ ...alike[0], message: alike.map(({ message }) => message).join(' ') }),
  );
}

export function heldLines({
  rings,
  objections,
}: {
  rings: readonly RingSync[];
  objections: readonly Shared<Hold>[];
}): string[] {
  return describeHolds(rings, objections).flatMap(({ causes, wayOut }) => [
    ...causes.map((cause) => `Held: ${cause}`),
    ...(wayOut ? [`  ${wayOut}`] : []),
  ]);
}

function wayOutOf(holds: readonly Hold[]): string {
  const [{ accept }] = holds;
  const flags = listed([...new Set(holds.map(({ flag }) => flag))]);
  const respelling = holds.find(({ acceptAsSameDisks }) => acceptAsSameDisks)?.acceptAsSameDisks;
  if (accept === null) return `Needs ${flags}.`;
  const ifRespelled = respelling
    ? ` If they are the same disks and only the spelling has changed, list \`${respelling}\` instead.`
    : '';
  return `Needs ${flags}, or \`${accept}\` under \`accept:\` in the cluster file.${ifRespelled}`;
}

export function withWayToAccept({ message, accept }: StandingWarning): string {
  return accept ? `${message} To accept this until it gets worse, list \`${accept}\` under \`accept:\`.` : message;
}

/** These come in every run, so they can be accepted. */
const STANDING = ['PORT_SHARED', 'NOT_SELECTED'];

/** What there is to say of the cluster as a whole. */
export function noticesOf(cluster: Cluster, rings: readonly Proposal[]): StandingWarning[] {
  return forFile([...warnOfSharedPorts(rings), ...cluster.warnings]).flatMap((warning) =>
    STANDING.includes(warning.code) ? unlessAccepted(warning, cluster.accept) : [warning],
  );
}

/** Account, container and object servers are different programs, and cannot listen on one port. */
function warnOfSharedPorts(rings: readonly Proposal[]): Warning[] {
  const users = new Map<string, { name: string; kind: string }>();
  for (const {
    wanted: { name },
    edited: builder,
  } of rings) {
    const kind = /^(account|container|object)(-\d+)?$/.exec(name)?.[1];
    for (const { host, port } of kind ? builder.devices : []) {
      const key = `${hostKey(host)} ${port}`;
      const first = users.get(key);
      if (kind && !first) users.set(key, { name, kind });
      if (first && first.kind !== kind)
        return warningsFrom({
          PORT_SHARED: `Rings ${first.name} and ${name} both use port ${port} on ${quoted(host)}.`,
        });
    }
  }
  return [];
}
