import { groupBy } from '../collections.js';
import type { Warning } from '../errors.js';
import type { StandingWarning } from '../review/standing.js';
import { listed } from '../words.js';
import type { Objection } from './objections.js';
import type { RingSync } from './ring-report.js';

// What is held, said once for all rings. The error, the terminal, the Markdown and the page all say it in these words.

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

/** One change, or one fault. */
export interface Hold {
  causes: string[];
  /** Empty for a fault, whose cause says what to do. */
  wayOut: string;
}

export function holdsOf(rings: readonly RingSync[], objections: readonly Shared<Objection>[]): Hold[] {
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
    ...Array.from(changes.values(), (sides) => ({ causes: causesOf(sides), wayOut: wayOutOf(sides) })),
  ];
}

function causesOf(sides: readonly Shared<Objection>[]): string[] {
  return Array.from(groupBy(sides, ({ rings }) => String(rings)).values(), (alike) =>
    withRingNames({ ...alike[0], message: alike.map(({ message }) => message).join(' ') }),
  );
}

export function heldLines({
  rings,
  objections,
}: {
  rings: readonly RingSync[];
  objections: readonly Shared<Objection>[];
}): string[] {
  return holdsOf(rings, objections).flatMap(({ causes, wayOut }) => [
    ...causes.map((cause) => `Held: ${cause}`),
    ...(wayOut ? [`  ${wayOut}`] : []),
  ]);
}

function wayOutOf(sides: readonly Objection[]): string {
  const [{ accept }] = sides;
  const flags = listed([...new Set(sides.map(({ flag }) => flag))]);
  const respelling = sides.find(({ acceptAsSameDisks }) => acceptAsSameDisks)?.acceptAsSameDisks;
  if (accept === null) return `Needs ${flags}.`;
  const ifRespelled = respelling
    ? ` If they are the same disks and only the spelling has changed, list \`${respelling}\` instead.`
    : '';
  return `Needs ${flags}, or \`${accept}\` under \`accept:\` in the cluster file.${ifRespelled}`;
}

export function withWayToAccept({ message, accept }: StandingWarning): string {
  return accept ? `${message} To accept this until it gets worse, list \`${accept}\` under \`accept:\`.` : message;
}
