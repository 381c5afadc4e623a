import type { BuilderErrorCode } from '../errors.js';
import { BuilderError } from '../errors.js';
import type { StandingWarning } from '../review/standing.js';
import type { Shared } from './holds.js';
import { heldLines, onceForAll, withRingNames } from './holds.js';
import type { Objection } from './objections.js';
import type { RingSync } from './ring-report.js';

export interface SyncReport {
  differs: boolean;
  /** False if a run did only a part of what the file says: something is held, or writing failed after the first ring. */
  finished: boolean;
  /** Whether a real run makes only repairs, as some ring has an objection or a fault. */
  held: boolean;
  paused: boolean;
  /** Those of all rings, each once. */
  objections: Shared<Objection>[];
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
