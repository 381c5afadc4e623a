import type { Warning } from '../errors.js';
import type { Finding } from '../review/finding.js';

/** Something that `sync` does only when told to. */
export interface Objection extends Warning {
  flag: '--create' | '--yes' | '--allow-data-loss';
}

export function objectionTo({ code, message, needs }: Finding): Objection {
  return { code, message, flag: needs === 'consent' ? '--yes' : '--allow-data-loss' };
}
