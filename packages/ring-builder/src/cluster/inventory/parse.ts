import { MAX_DEVICES } from 'ring-reader/internal';
import { BuilderError, badInput, type Warning, warningsFrom } from '../../errors.js';
import { printable } from '../../safe-text.js';
import { counted, quoted } from '../../words.js';
import { findLookalikes, warnOfSplitHosts } from '../consistency.js';
import {
  addressKey,
  addressOf,
  checkFields,
  completeDevice,
  DEVICE_FIELDS,
  type DeviceField,
  type DeviceInfo,
  type DeviceSpec,
  REQUIRED_FIELDS,
} from '../device.js';
import { labelAt } from '../levels.js';
import { decodeText } from './decode.js';
import type { Cell, Entry, InventoryProblem, Sheet } from './entries.js';
import { readNested, tooMany } from './read-nested.js';
import { findHeader, readTable } from './read-table.js';
import { type DecimalMark, readWeights } from './weights.js';
import { checkFormat, type InventoryFormat } from './write.js';

export const MAX_INVENTORY_BYTES = 32 * 2 ** 20;

export interface InventoryOptions {
  /** What errors call the file. */
  name?: string;
  /** The default is to tell from the contents. */
  format?: InventoryFormat;
  /** Settles weights such as 1,000. */
  decimalMark?: DecimalMark;
}

export interface Inventory {
  /** Weights that had units are in TB. */
  devices: DeviceSpec[];
  warnings: Warning[];
}

/** Lists everything that is wrong with an inventory. */
export class InventoryError extends BuilderError {
  readonly problems: readonly InventoryProblem[];

  constructor(name: string, found: readonly InventoryProblem[]) {
    // A default or a range repeats its fault for every device that it serves.
    const problems = [...new Map(found.map((problem) => [`${problem.line} ${problem.message}`, problem])).values()];
    problems.sort((left, right) => left.line - right.line);
    const lines = problems.map(({ line, message }) =>
      printable(`${name} line ${line}: ${message.replace(/^The /, 'the ')}`),
    );
    super(
      'BAD_INVENTORY',
      lines.length === 1
        ? lines[0]
        : [`${printable(name)} has ${counted(lines.length, 'error')}, so none of it is used.`, ...lines].join('\n'),
    );
    this.problems = problems;
  }
}

/** Reads CSV, TSV, YAML or JSON as people save it. Whatever could mean two things is refused. */
export function parseInventory(
  source: string | Uint8Array,
  { name = 'The inventory', format, decimalMark }: InventoryOptions = {},
): Inventory {
  if (format !== undefined) checkFormat(format);
  if (![undefined, '.', ','].includes(decimalMark)) {
    throw badInput(`The decimal mark must be "." or ",", not ${quoted(decimalMark)}.`);
  }
  const { sheet, guessed } = readSheet(source, name, format);
  const problems = [...sheet.problems];
  const weightCells = new Set(sheet.entries.flatMap(({ cells }) => cells.weight ?? []));
  const weights = readWeights([...weightCells], sheet, decimalMark, problems);
  const devices = sheet.entries.flatMap((entry) => {
    const spec = readEntry(entry, weights, problems);
    return spec ? { ...completeDevice(spec), spec, line: entry.line } : [];
  });
  findClashes(devices, problems);
  if (problems.length > 0) throw new InventoryError(name, problems);
  const encoding =
    guessed && printable(`${name} is not UTF-8, so it was read as Windows-1252. Check any accented names.`);
  return {
    devices: devices.map(({ spec }) => spec),
    warnings: [...sheet.warnings, ...warningsFrom({ ENCODING_GUESSED: encoding }), ...warnOfSplitHosts(devices)],
  };
}

function readSheet(
  source: string | Uint8Array,
  name: string,
  format: InventoryFormat | undefined,
): { sheet: Sheet; guessed: boolean } {
  try {
    if (source.length > MAX_INVENTORY_BYTES) {
      throw new BuilderError('TOO_LARGE', `It is larger than the limit of ${MAX_INVENTORY_BYTES / 2 ** 20} MiB.`);
    }
    const { text, guessed } = decodeText(typeof source === 'string' ? Buffer.from(source) : source);
    if (text.trim() === '') throw new BuilderError('BAD_INVENTORY', 'It is empty.');
    const isNested = format ? format === 'yaml' || format === 'json' : looksNested(text);
    const sheet = isNested ? readNested(text) : readTable(text);
    if (sheet.entries.length > MAX_DEVICES) throw tooMany();
    return { sheet, guessed };
  } catch (error) {
    throw error instanceof BuilderError ? new BuilderError(error.code, `${printable(name)}: ${error.message}`) : error;
  }
}

/** A title such as "Cluster: east" looks like YAML too, so a header further down decides. */
function looksNested(text: string): boolean {
  const lines = text.split('\n', 200).map((line) => (/^\s*(#|\/\/)/.test(line) ? '' : line.trim()));
  const first = lines.find(Boolean) ?? '';
  return (
    /^([[{]|- |---|%YAML|[^,;\t]{1,200}:( |$))/.test(first) &&
    !findHeader(lines.filter((line) => !/[{[]|: /.test(line)))
  );
}

/** Returns the fields that the entry gives, or nothing if the device cannot even be told from others. */
function readEntry(
  { line, cells }: Entry,
  weights: Map<Cell, number>,
  problems: InventoryProblem[],
): DeviceSpec | undefined {
  const spec: Partial<DeviceSpec> = {};
  let isWhole = true;
  for (const field of DEVICE_FIELDS) {
    const cell = cells[field];
    try {
      if (cell) {
        Object.assign(spec, checkFields({ [field]: field === 'weight' ? weights.get(cell) : valueIn(field, cell) }));
      } else if (REQUIRED_FIELDS.includes(field)) {
        throw badInput(`The device has no ${field === 'device' ? 'name' : field}.`);
      }
    } catch (error) {
      if (!(error instanceof BuilderError)) throw error;
      problems.push({ line: cell?.line ?? line, message: error.message });
      isWhole &&= field === 'weight';
    }
  }
  const { zone, host, device, weight = 0 } = spec;
  if (!isWhole || zone === undefined || host === undefined || device === undefined) return undefined;
  // An empty replication cell asks for the default. No such column leaves the builder's value alone.
  const plain = completeDevice({ ...spec, zone, host, device, weight });
  const replication = {
    ...(cells.replicationHost && { replicationHost: plain.replicationHost }),
    ...(cells.replicationPort && { replicationPort: plain.replicationPort }),
  };
  return { ...spec, zone, host, device, weight, ...replication };
}

function valueIn(field: DeviceField, cell: Cell): string | number | undefined {
  if (field === 'meta') return cell.text;
  const text = cell.text.trim();
  if (text === '' && field.startsWith('replication')) return undefined;
  if (text === '') throw badInput(`The ${field === 'device' ? 'device name' : field} is empty.`);
  const isPort = field === 'port' || field === 'replicationPort';
  // A spreadsheet may have formatted a port as 6200.0.
  return isPort && /^\d+([.,]0{1,2})?$/.test(text) ? Number.parseInt(text, 10) : text;
}

function findClashes(devices: (DeviceInfo & { line: number })[], problems: InventoryProblem[]): void {
  const lineOf = new Map<string, number>();
  for (const device of devices) {
    const first = lineOf.get(addressKey(device));
    if (first === undefined) lineOf.set(addressKey(device), device.line);
    else {
      problems.push({
        line: device.line,
        message: `${addressOf(device)} is a duplicate of the device on line ${first}.`,
      });
    }
  }
  for (const { field, first, second } of findLookalikes(devices)) {
    const message = `${field} ${quoted(labelAt(second, field))} differs only in case or spelling from ${quoted(labelAt(first, field))} on line ${first.line}. Use one spelling, or two distinct names.`;
    problems.push({ line: second.line, message });
  }
}
