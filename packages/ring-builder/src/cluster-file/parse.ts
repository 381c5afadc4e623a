import { decodeText } from '../input/inventory/decode.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import { formatByName } from '../input/inventory/format-inventory.js';
import { InventoryError, MOST_LISTED_PROBLEMS } from '../input/inventory/inventory-error.js';
import type { OpenInventory, OpenOptions } from '../input/inventory/open.js';
import { openInventory } from '../input/inventory/open.js';
import type { Source } from '../input/inventory/read-entries.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, decoding, warningsFrom } from '../notices/errors.js';
import { unlessAccepted } from '../review/standing.js';
import { SUBJECTS } from '../review/subjects.js';
import { worded, wordingOf } from '../text/wording.js';
import { listed } from '../text/words.js';
import { keysForClients } from './clients.js';
import type { Cluster, WantedRing } from './cluster.js';
import type { RingKeys } from './keys.js';
import { beside, placeOf } from './places.js';
import type { ClusterKeys, RingEntry } from './top-keys.js';
import { readClusterKeys } from './top-keys.js';
import { columnsNamedBy, selectFor, wantedRing, withPreferredDisks } from './wanted-ring.js';

/** Gives the bytes of the inventory that a cluster file names. */
export type ReadFile = (path: string) => Uint8Array;

const noFile: ReadFile = (path) => {
  throw new BuilderError('IO', `Cannot read ${path}.`);
};

/** Throws an `InventoryError` that lists every mistake, with its line. */
export async function parseClusterFile(bytes: Uint8Array, path: string, readFile = noFile): Promise<Cluster> {
  const problems: InventoryProblem[] = [];
  const keys = readClusterKeys(decoding(path, () => decodeText(bytes)).text, path, problems);
  const { options, read, isInline } = inventorySourceOf(keys, path, readFile);
  const wanted: WantedRing[] = [];
  const elsewhere: InventoryProblem[] = [];
  /** The inventory's mistakes are listed beside the file's own. */
  const noting = (error: unknown): undefined => {
    if (error instanceof InventoryError)
      for (const problem of error.problems) (isInline ? problems : elsewhere).push(problem);
    else if (error instanceof BuilderError) problems.push({ line: keys.inventory.line, ...worded(wordingOf(error)) });
    else throw error;
  };
  const open = async (): Promise<OpenInventory> => openInventory(read(), options);
  let cause: unknown;
  const opened = await open().catch((error) => {
    cause = error;
    return noting(error);
  });
  for (const ring of keys.rings) {
    if (problems.length + elsewhere.length >= MOST_LISTED_PROBLEMS) break;
    try {
      if (!opened || !ring.isWhole) continue;
      const selected = selectFor(ring, opened, problems);
      wanted.push(wantedRing(withPreferredDisks(ring, selected, opened), keys.top, selected, opened));
    } catch (error) {
      noting(error);
    }
  }
  if (problems.length + elsewhere.length > 0 || !opened) {
    throw Object.assign(mistakesIn(path, problems, options.name, elsewhere), { cause });
  }
  const lines = opened.unselectedLines();
  const unselected = warningsFrom({
    NOT_SELECTED:
      lines.length > 0 &&
      `No ring selects the disks on ${lines.length > 1 ? 'lines' : 'line'} ${listed(lines.map(String))} of ${options.name}. A ring that has one drains it.`,
  }).flatMap((warning) =>
    unlessAccepted(warning, keys.top.accept ?? [], { subject: SUBJECTS.NOT_SELECTED(lines, options.name) }),
  );
  const cluster = clusterFrom(keys, path, wanted);
  return { ...cluster, sheet: opened.sheet, warnings: [...opened.warnings, ...unselected, ...cluster.warnings] };
}

/** How to read the inventory, which is another file or is written inside this one. */
export function inventorySourceOf(
  { top, rings, inventory }: ClusterKeys,
  path: string,
  readFile = noFile,
): { read(): Source; options: OpenOptions; isInline: boolean } {
  const file = inventory.kind === 'text' ? beside(path, inventory.text) : undefined;
  return {
    isInline: file === undefined,
    read: () => (file === undefined ? inventory : readFile(file)),
    options: {
      name: file ?? path,
      format: file === undefined ? undefined : formatByName(file),
      decimalMark: top.decimal,
      fields: top.fields,
      sheet: top.sheet,
      levels: rings.flatMap(({ keys }) => keys.levels ?? []),
      selectKeys: rings.flatMap(({ keys }) => columnsNamedBy(keys)),
    },
  };
}

export function clusterFrom(keys: ClusterKeys, path: string, rings: WantedRing[]): Cluster {
  const { strict, accept = [], published, usage, reports, clients, defaults, rings: given = [] } = keys.top;
  return {
    rings: rings.map((ring) => ({ ...ring, fileKeys: { ...ring.fileKeys, ...keysForClients(clients) } })),
    strict,
    accept,
    published: placeOf(path, published),
    usage: usage === undefined ? undefined : beside(path, usage),
    reports: reports === undefined ? undefined : beside(path, reports),
    clients,
    inputs: [path, inventorySourceOf(keys, path).options.name],
    sheet: undefined,
    doubtedDeaths: [],
    warnings: warnOfLostWaits(defaults, given),
  };
}

/** A ring's key replaces the default's whole, which is easily overlooked in a budget. */
function warnOfLostWaits(defaults: RingKeys | undefined, rings: readonly RingEntry[]): Warning[] {
  const lacking = rings.filter(({ keys }) => keys.budget && keys.budget.roundHours === undefined);
  const hours = defaults?.budget?.roundHours;
  return warningsFrom({
    ROUND_HOURS_DROPPED:
      hours &&
      lacking.length > 0 &&
      `The budget of ${listed(lacking.map(({ name }) => name))} replaces the default's whole, so it lacks "roundHours: ${hours}", and every run makes a round. Give it roundHours, if only 0.`,
  });
}

function mistakesIn(
  path: string,
  problems: InventoryProblem[],
  source: string,
  elsewhere: InventoryProblem[],
): InventoryError {
  if (problems.length === 0) return new InventoryError(source, elsewhere);
  return new InventoryError(path, problems, elsewhere.length > 0 ? new InventoryError(source, elsewhere) : undefined);
}
