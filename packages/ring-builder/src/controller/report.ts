import type { DrainingDisk } from '../analysis/state/draining.js';
import type { Fault } from '../cluster-file/cluster.js';
import { errorOf } from '../cluster-file/cluster.js';
import { groupBy } from '../collections.js';
import type { BuilderErrorCode } from '../notices/catalogue.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError } from '../notices/errors.js';
import type { StandingWarning } from '../review/standing.js';
import { inWords, withMessage, wordingOf } from '../text/wording.js';
import { listed } from '../text/words.js';
import type { Hold } from './holds.js';
import type { HostState } from './host-states.js';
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
  /** The disks that are being retired, and whether each may be pulled. */
  leaving: DrainingDisk[];
  /** Under `reports`, the hosts that are silent, have an old ring or a faulty disk, or are still copying. */
  hosts: HostState[];
  /** The inventory's lines that mark a disk as failed, but cannot be trusted. */
  doubtedDeaths: number[];
  /** When the run was made, in ISO 8601. */
  at: string;
  /** The cluster file and its inventory. */
  inputs: string[];
  /** The sheet that was read, if the inventory is a workbook. */
  sheet?: string;
  warnings: StandingWarning[];
}

/** The error of a run that was held and wrote nothing. A fault of the file keeps its own class and fields. */
export function refusalOfRun(
  report: SyncReport,
  faultOfFile: Fault | undefined,
): BuilderError & { report: SyncReport } {
  const fault = report.rings.find((ring) => ring.fault)?.fault?.code as BuilderErrorCode | undefined;
  const losesData = report.objections.some(({ code }) => code === 'DATA_LOSS');
  const lines = faultOfFile ? [faultOfFile.message] : ['No ring was changed.', ...heldLines(report)];
  const error = faultOfFile
    ? errorOf(faultOfFile)
    : new BuilderError(fault ?? (losesData ? 'DATA_LOSS' : 'NEEDS_CONFIRMATION'), '');
  return Object.assign(error, { message: [...unrepairedLines(report), ...lines].join('\n'), report });
}

export const isOfUnrepaired = ({ code }: Warning): boolean => code === 'DEAD_DISK_UNREPAIRED';

/** The dead disks that wait, and why. Every report begins with these. */
export function unrepairedLines({ rings, warnings }: SyncReport): string[] {
  return [
    ...onceForAll(rings, (ring) => ring.warnings.filter(isOfUnrepaired)).map(withRingNames),
    ...warnings.filter(isOfUnrepaired).map(({ message }) => message),
  ];
}

/** Something that several rings may share. */
export type Shared<Item> = Item & { rings: string[] };

export function onceForAll<Item extends Warning>(
  rings: readonly RingSync[],
  itemsOf: (ring: RingSync) => readonly Item[],
): Shared<Item>[] {
  const all = rings.flatMap((ring) =>
    itemsOf(ring).map((item) => ({
      item,
      shared: withMessage(item, inWords(wordingOf(item), { uses: 'file', ofSeveralRings: true })),
      name: ring.name,
    })),
  );
  return Array.from(groupBy(all, ({ shared }) => JSON.stringify(shared)).values(), (alike) => {
    const [{ item, shared }] = alike;
    const isSame = alike.every((other) => other.item.message === item.message);
    return { ...(isSame ? withMessage(item, item.message) : shared), rings: alike.map(({ name }) => name) };
  });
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
    causes: withRingNames(fault).split('\n'),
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
  return `Needs consent: pass --accept ${accept}, or list that id under \`accept:\` in the cluster file.${ifRespelled}`;
}

export function withWayToAccept({ message, accept }: StandingWarning): string {
  return accept ? `${message} To accept this until it gets worse, list \`${accept}\` under \`accept:\`.` : message;
}
