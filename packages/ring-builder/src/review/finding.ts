import type { Device } from 'ring-reader/internal';
import { addressOf, infoOf } from '../cluster/device.js';
import type { Warning } from '../errors.js';
import { listed } from '../words.js';
import { actionFor, type Kind, type Need, needOf, type Reader } from './policy.js';

/** One thing to know about a change. */
export interface Finding extends Warning {
  kind: Kind;
  needs: Need;
  /** Those that it is about. None, if it is about the whole ring. */
  devices: readonly Device[];
  /** What consent to it covers. The default is its devices as they are, or without any, its message. */
  subject?: string;
  /** Findings that share one of these are sides of one change. The default is its code and its disks. */
  ties?: readonly string[];
  /** Set if it comes again before each round of a change. Consent that one round acted on covers those under way. */
  stage?: 'beginning' | 'under way';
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

export function settingTie(name: string): string {
  return `setting ${name}`;
}

/** Such as "10.0.0.1:6200/sda, 10.0.0.1:6200/sdb, 10.0.0.1:6200/sdc and 9 more". */
export function named(devices: readonly Device[]): string {
  return listed(devices.map(addressOf), 3);
}

/** It has no ids, which a repair in the meantime would change for new devices. */
export function fingerprintOf(devices: readonly (Device & { state?: string })[]): string {
  const each = devices.map(({ state, ...device }) => JSON.stringify([{ ...infoOf(device), meta: '' }, state]));
  return String(each.sort());
}
