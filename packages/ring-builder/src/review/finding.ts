import type { Device } from 'ring-reader/internal';
import type { Warning } from '../errors.js';
import { actionFor, type Kind, type Need, needOf, type Reader } from './policy.js';

/** One thing to know about a change. */
export interface Finding extends Warning {
  kind: Kind;
  needs: Need;
  /** Those that it is about. None, if it is about the whole ring. */
  devices: readonly Device[];
}

type Message = string | false | 0 | null | undefined;

/** One finding if there is a message, and otherwise none. */
export function finding(
  kind: Kind,
  code: string,
  message: Message,
  more: Partial<Omit<Finding, 'kind' | 'needs' | keyof Warning>> = {},
): Finding[] {
  return message ? [{ code, message, kind, needs: needOf(kind), devices: [], ...more }] : [];
}

export function asFindings(kind: Kind, warnings: readonly Warning[]): Finding[] {
  return warnings.flatMap(({ code, message }) => finding(kind, code, message));
}

/** What a reader tells of, whether or not it stops for it. */
export function warningsFor(reader: Reader, findings: readonly Finding[]): Warning[] {
  return findings.flatMap(({ kind, code, message }) => (actionFor(reader, kind) === 'skip' ? [] : { code, message }));
}

export function stopsFor(reader: Reader, findings: readonly Finding[]): Finding[] {
  return findings.filter(({ kind }) => actionFor(reader, kind) === 'stop');
}
