import { checkFields, completeDevice, DEVICE_FIELDS, type DeviceSpec, REQUIRED_FIELDS } from '../../model/device.js';
import { addedLevels } from '../../model/levels.js';
import type { InventoryState } from '../../model/states.js';
import { joinsRings } from '../../model/states.js';
import { BuilderError, orRefusal, type Warning } from '../../notices/errors.js';
import { findClashes, type ListedDevice, warnOfOddHosts } from './contradictions.js';
import type { Cell, Entry, EntryList, InventoryProblem } from './entries.js';
import { MOST_LISTED_PROBLEMS } from './inventory-error.js';
import { stateOf } from './states.js';
import { ERROR_VALUE } from './tables/table.js';
import { readField, readLabel } from './values.js';
import { type DecimalMark, readWeights } from './weights.js';

/** A field that the inventory does not give is absent. */
export type InventoryDevice = DeviceSpec & {
  state?: InventoryState;
  serial?: string;
  /** A word for its state that is not known, such as "FAULTED". Only a cluster file's devices have this. */
  unknownState?: string;
  /** Its row has fewer cells than the header. Only a cluster file's devices have this. */
  isCutShort?: true;
  /** The inventory names no devices, so `device` is the name that all plain nodes have. */
  isPlainNode?: true;
  /** Its mount point suggests a system disk. A ring that lacks it does not take it in. */
  mayBeSystemDisk?: true;
};

export interface Reading {
  levels: readonly string[];
  decimalMark?: DecimalMark;
  /** The port of devices that give none. */
  port?: number;
  /** Refuses a device that has no cell at all for an added level. */
  needsLabels?: boolean;
  /** Gives devices their `unknownState` and `isCutShort`. */
  notesDoubts?: boolean;
}

/** The region and port of a device that gives none. */
export const DEFAULTS = completeDevice({ zone: 1, host: 'host', device: 'device', weight: 0 });

const NO_WEIGHT = /^(-*|n\/a)$/i;

/** Checks some of a list's entries, each alone and then together. The `faulty` ones have a cell that is wrong. */
export function readDevices(
  entries: readonly Entry[],
  list: EntryList,
  reading: Reading,
  problems: InventoryProblem[],
): { devices: InventoryDevice[]; listed: ListedDevice[]; faulty: Set<Entry>; warnings: Warning[] } {
  const weightCells = new Set(entries.flatMap((entry) => weightCellOf(entry) ?? []));
  const weights = readWeights([...weightCells], list, reading.decimalMark, problems);
  const reader = new EntryReader(reading, weights, problems);
  const faulty = new Set<Entry>();
  const listed = entries.flatMap((entry) => {
    const [problemCount, weightCell] = [problems.length, weightCellOf(entry)];
    const device = reader.hasGivenUp ? undefined : reader.read(entry);
    if (!device || problems.length > problemCount || (weightCell && !weights.has(weightCell))) faulty.add(entry);
    return device ?? [];
  });
  findClashes(listed, reading.levels, problems);
  return { devices: listed.map(({ spec }) => spec), listed, faulty, warnings: warnOfOddHosts(listed) };
}

/** A disk that is leaving needs no weight. */
function weightCellOf({ cells }: Entry): Cell | undefined {
  const cell = cells.get('weight');
  const isBlank = ({ text }: Cell): boolean => NO_WEIGHT.test(text) || ERROR_VALUE.test(text);
  return cell && !joinsRings(stateOf(cells)) && isBlank(cell) ? undefined : cell;
}

type Checked = string | number | undefined | BuilderError;

class EntryReader {
  readonly #reading: Reading;
  readonly #addedLevels: string[];
  readonly #weights: Map<Cell, number>;
  readonly #problems: InventoryProblem[];
  /** By field and text. Most values recur on many rows, and checking them is most of the work. */
  readonly #checked = new Map<string, Map<string, Checked>>();
  #refusalCount = 0;

  constructor(reading: Reading, weights: Map<Cell, number>, problems: InventoryProblem[]) {
    this.#reading = reading;
    this.#addedLevels = addedLevels(reading.levels);
    this.#weights = weights;
    this.#problems = problems;
  }

  /** Whether there are more problems than an error lists. Reading on would only cost time and memory. */
  get hasGivenUp(): boolean {
    return this.#refusalCount > MOST_LISTED_PROBLEMS;
  }

  /** Returns undefined if a field other than the weight or a label is wrong. */
  read(entry: Entry): ListedDevice | undefined {
    const { line, cells, serial } = entry;
    const state = stateOf(cells);
    const weight = this.#readWeight(entry, state);
    const problemCount = this.#problems.length;
    const given = this.#readFields(entry);
    if (this.#problems.length > problemCount) return undefined;

    const spec = Object.assign(given, { weight }) as InventoryDevice;
    const { region = DEFAULTS.region, zone, host, port = DEFAULTS.port, device } = spec;
    // An empty replication cell asks for the default. Without such a column, the builder's value stays.
    if (cells.has('replicationHost')) spec.replicationHost ??= host;
    if (cells.has('replicationPort')) spec.replicationPort ??= port;
    const labels = this.#readLabels(entry);
    if (labels) spec.labels = labels;
    if (state) spec.state = state;
    if (serial) spec.serial = serial;
    if (entry.mayBeSystemDisk) spec.mayBeSystemDisk = true;
    if (entry.isPlainNode) spec.isPlainNode = true;
    if (this.#reading.notesDoubts) {
      if (!state && cells.has('state')) spec.unknownState = cells.get('state')?.text.trim();
      if (entry.isCutShort) spec.isCutShort = true;
    }
    return { spec, entry, line, region: String(region), zone: String(zone), host, port, device, labels, serial };
  }

  #readFields({ line, cells }: Entry): Partial<DeviceSpec> {
    const given: Record<string, string | number | undefined> = {};
    const { port } = this.#reading;
    for (const field of DEVICE_FIELDS) {
      const cell = cells.get(field);
      if (field === 'weight') given.weight = 0;
      else if (field === 'port' && port !== undefined && !cell?.text.trim()) given.port = port;
      else if (cell) given[field] = this.#check(field, cell, readField);
      else if (REQUIRED_FIELDS.includes(field)) this.#refuseAbsence(line, field === 'device' ? 'name' : field);
    }
    return given;
  }

  #readWeight(entry: Entry, state: InventoryState | undefined): number {
    const cell = weightCellOf(entry);
    if (!cell && joinsRings(state)) this.#refuseAbsence(entry.line, 'weight');
    const weight = cell && this.#weights.get(cell);
    return cell && weight ? Number(this.#check('weight', cell, () => checkFields({ weight }).weight) ?? 0) : 0;
  }

  #readLabels({ line, cells }: Entry): Record<string, string> | undefined {
    let labels: Record<string, string> | undefined;
    for (const level of this.#addedLevels) {
      const cell = cells.get(level);
      if (cell) labels = { ...labels, [level]: String(this.#check(level, cell, readLabel) ?? '') };
      else if (this.#reading.needsLabels) this.#refuseAbsence(line, level);
    }
    return labels;
  }

  #check<Field extends string>(
    field: Field,
    { text, line }: Cell,
    read: (field: Field, text: string) => string | number | undefined,
  ): string | number | undefined {
    const byText = this.#checked.get(field) ?? new Map<string, Checked>();
    if (!byText.has(text)) {
      this.#checked.set(
        field,
        byText.set(
          text,
          orRefusal(() => read(field, text)),
        ),
      );
      if (byText.get(text) instanceof BuilderError) this.#refusalCount++;
    }
    const checked = byText.get(text);
    if (!(checked instanceof BuilderError)) return checked;
    this.#problems.push({ line, message: checked.message });
    return undefined;
  }

  #refuseAbsence(line: number, what: string): void {
    this.#refusalCount++;
    this.#problems.push({ line, message: `The device has no ${what}.` });
  }
}
