import type { CreateOptions, FileKeys } from '../builder/builder.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import { InventoryError } from '../input/inventory/inventory-error.js';
import type { InventoryHeader, OpenInventory } from '../input/inventory/open.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import type { BuilderErrorCode } from '../notices/catalogue.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError } from '../notices/errors.js';
import type { StandingWarning } from '../review/standing.js';
import { inWords, wordingOf } from '../text/wording.js';

// What a cluster file and its inventory say, as plain data.

/** One ring as a cluster file wants it. */
export interface WantedRing {
  name: string;
  /** The settings that the file gives. */
  options: CreateOptions;
  tolerance: number;
  maxFill: number | undefined;
  /** How far above the mean fill a disk may be, if its disks are to be kept even. */
  evenFill: number | undefined;
  devices: InventoryDevice[];
  /** Set if a device has no port, in the inventory or in the ring's keys. */
  lacksPorts: boolean;
  deadRows: OpenInventory['deadRows'];
  unusedColumns: OpenInventory['unusedColumns'];
  /** Absent if the inventory has a fault. */
  header?: InventoryHeader;
  fileKeys: FileKeys;
}

export interface Cluster {
  rings: WantedRing[];
  /** Undefined if the file does not say. */
  strict: boolean | undefined;
  /** The ids of the changes and warnings that it consents to. */
  accept: string[];
  /** The folder or URL that nodes load from. */
  published: string | undefined;
  /** The file or folder that says how full the disks are. It may be missing. */
  usage: string | undefined;
  /** The file or folder in which the disks say what has arrived. It may be missing. */
  reports: string | undefined;
  /** By `hostKey`, the hosts that load rings and hold no disks. Undefined if the file does not say. */
  clients: string[] | undefined;
  /** The files that were read. */
  inputs: string[];
  /** The sheet that was read, if the inventory is a workbook. */
  sheet: string | undefined;
  /** Why a run may only repair. If the fault is in the files, the rings have just the rows that can be trusted. */
  fault?: Fault;
  /** Set if the fault leaves no row that can be trusted, so that no death is known. */
  isInventoryLost?: boolean;
  /** The inventory's lines that mark a disk as failed, but are unreadable or contradicted. */
  doubtedDeaths: number[];
  warnings: StandingWarning[];
}

/** An error as plain data, worded for someone who keeps a cluster file. */
export interface Fault extends Warning {
  code: BuilderErrorCode;
  problems?: readonly InventoryProblem[];
}

export function faultOf(error: BuilderError): Fault {
  const message = inWords(wordingOf(error), { uses: 'file' });
  return { code: error.code, message, ...(error instanceof InventoryError && { problems: error.problems }) };
}

export function errorOf({ code, message, problems }: Fault): BuilderError {
  return problems ? Object.assign(new InventoryError('', []), { message, problems }) : new BuilderError(code, message);
}

/** Words an error for someone who keeps a cluster file. */
export function rethrowForFile(error: unknown): never {
  if (error instanceof BuilderError) error.message = faultOf(error).message;
  throw error;
}

/** Throws the fault that has cost the whole inventory, if there is one. */
export function checkInventoryIsKnown({ fault, isInventoryLost }: Cluster): void {
  if (fault && isInventoryLost) throw errorOf(fault);
}
