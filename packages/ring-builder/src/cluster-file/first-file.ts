import { clamp } from '../collections.js';
import type { DiskRow } from '../input/inventory/from-hosts.js';
import { flow, indented, scalar } from './yaml-text.js';

// The cluster file that `init` writes.

export const FIRST_NAMES = { cluster: 'cluster.yaml', inventory: 'disks.csv', published: 'published' } as const;

export interface FirstRing {
  name: string;
  partPower: number;
  port: number;
  /** Absent if it has all of the disks. */
  select?: Pick<DiskRow, 'class'>;
}

const USUAL_REPLICAS = 3;
/** A part power is hard to raise, so it allows for this many times the disks. */
const GROWTH = 4;
const PARTITIONS_PER_DISK = 100;
const [LEAST_PART_POWER, MOST_PART_POWER] = [10, 22];

/** For Swift, the databases go on the SSDs and the objects on the hard disks, if enough hosts have each kind. */
export function firstRings(rows: readonly DiskRow[], forSwift: boolean): FirstRing[] {
  if (!forSwift) return [{ name: 'data', partPower: partPowerFor(rows), port: 6200 }];
  const ofClass = (kind: DiskRow['class']): DiskRow[] => rows.filter((row) => row.class === kind);
  const areApart = [ofClass('ssd'), ofClass('hdd')].every((some) => countHosts(some) >= USUAL_REPLICAS);
  const ring = (name: string, port: number, kind: DiskRow['class']): FirstRing => ({
    name,
    partPower: partPowerFor(areApart ? ofClass(kind) : rows),
    port,
    ...(areApart && { select: { class: kind } }),
  });
  return [ring('account', 6202, 'ssd'), ring('container', 6201, 'ssd'), ring('object', 6200, 'hdd')];
}

function partPowerFor({ length }: readonly DiskRow[]): number {
  const power = Math.ceil(Math.log2(length * GROWTH * PARTITIONS_PER_DISK));
  return clamp(power, LEAST_PART_POWER, MOST_PART_POWER);
}

export const countHosts = (rows: readonly DiskRow[]): number => new Set(rows.map(({ host }) => host)).size;

/** A ring needs a disk for each replica. */
export const replicasFor = (rows: readonly DiskRow[]): number => Math.min(USUAL_REPLICAS, rows.length);

export interface FirstFile {
  rings: readonly FirstRing[];
  replicas: number;
  /** The folder of host reports. */
  reports: string;
  /** Set for Swift: the hosts that have no disks. */
  swift?: { clients: readonly string[] };
}

export function formatFirstFile({ rings, replicas, reports, swift }: FirstFile): string {
  const clients = swift?.clients.length
    ? `clients: ${flow(swift.clients)} # They load rings, and have no disks.`
    : '# clients: [proxy1, proxy2] # List the proxies that have no disks, or write [] if there are none.';
  const lines = [
    'strict: true',
    `inventory: ${FIRST_NAMES.inventory}`,
    `published: ${FIRST_NAMES.published}`,
    `usage: ${scalar(reports)}`,
    // A host report shows what has arrived only in Swift's data folders.
    ...(swift ? [`reports: ${scalar(reports)}`, clients] : []),
    'defaults:',
    ...indented([`replicas: ${replicas}`, ...(swift ? ['hash: md5', 'needsSecret: true', 'swiftFormat: 1'] : [])]),
    'rings:',
    ...indented(rings.map(({ name, ...keys }) => `${name}: ${flow(keys)}`)),
  ];
  return `${lines.join('\n')}\n`;
}
