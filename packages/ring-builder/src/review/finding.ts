import type { Device } from 'ring-reader/internal';
import { diskKey, infoOf } from '../model/device.js';
import type { FindingCode, NoticeCode } from '../notices/catalogue.js';
import { NOTICES } from '../notices/catalogue.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError } from '../notices/errors.js';
import type { ConsentFlags, Kind, ReviewingCommand } from '../notices/policy.js';
import { actionOf, consentOptionOf, FLAGS } from '../notices/policy.js';
import type { Wording } from '../text/wording.js';
import { joined, worded, wordingOf } from '../text/wording.js';

// A finding is something to know about a change. Its kind, in notices/policy.ts, says which commands warn of it, and
// which hold the change until the operator consents.

export interface Finding {
  code: NoticeCode;
  kind: Kind;
  cause: Wording;
  wayOut?: Wording;
  /** The devices concerned. None, if it is about the whole ring. */
  devices: readonly Device[];
  /** What consent to it covers, which goes into its id under `accept:`. The default is its devices as they are. */
  subject?: string;
  /** Set if it is about a state and not a change. Consent is then this id, which is never spent. */
  standingId?: string;
  /** Findings that share one of these belong to one change, and get one id. The default is its code and its disks. */
  ties?: readonly string[];
  /** For a finding that comes and goes with a measurement: the ties of all the edits that bring it about. */
  followsFrom?: readonly string[];
  /** Set if it comes again before each round of a change. The consent to the first round covers the later ones. */
  stage?: 'beginning' | 'under way';
  /**
   * Set if the change is of a kind that is held, but its effect shows that it need not be. It is then skipped, or only
   * warned of. It still counts towards the id of a held change that it is tied to, so that id is what it always was.
   */
  waiver?: 'skip' | 'warn';
}

/** One finding if there is a cause, and otherwise none. Its kind is the catalogue's, unless `more` gives another. */
export function finding(
  code: FindingCode,
  cause: Wording | false | 0 | null | undefined,
  more: Partial<Omit<Finding, 'code' | 'cause'>> = {},
): Finding[] {
  return cause ? [{ code, cause, devices: [], ...more, kind: more.kind ?? NOTICES[code].kind }] : [];
}

/** Warnings as findings that no command holds. */
export function asNotes(warnings: readonly Warning[]): Finding[] {
  return warnings.map((warning) => ({ code: warning.code, kind: 'note', cause: wordingOf(warning), devices: [] }));
}

export function warningOf({ code, cause, wayOut }: Finding): Warning {
  return { code, ...worded(joined([cause, wayOut])) };
}

/** What a command tells of, whether or not it holds the change for it. */
export function warningsFor(command: ReviewingCommand, findings: readonly Finding[]): Warning[] {
  return findings.filter(({ kind, waiver }) => actionOf(command, kind) !== 'skip' && waiver !== 'skip').map(warningOf);
}

/** The findings for which a command holds a change, unless one of the flags consents. */
export function heldBy(command: ReviewingCommand, findings: readonly Finding[], flags: ConsentFlags = {}): Finding[] {
  return findings.filter(
    (found) => actionOf(command, found.kind) === 'hold' && !found.waiver && !flags[optionOf(found)],
  );
}

/** The findings that go into the ids under `accept:`. No id consents to data loss. */
export function partsOfIds(command: ReviewingCommand, findings: readonly Finding[]): Finding[] {
  return findings.filter((found) => actionOf(command, found.kind) === 'hold' && optionOf(found) !== 'allowDataLoss');
}

/** For `finding`: no hold and no warning if the change is harmless. */
export function waivedIf(isHarmless: boolean): Pick<Finding, 'waiver'> {
  return isHarmless ? { waiver: 'skip' } : {};
}

/** Whether any command would hold a change for it. */
export function needsConsent({ kind, waiver }: Finding): boolean {
  return consentOptionOf(kind) !== null && !waiver;
}

function optionOf({ kind }: Finding): keyof ConsentFlags {
  return consentOptionOf(kind) ?? 'confirmed';
}

export type Flag = (typeof FLAGS)[keyof ConsentFlags][0];

export function flagOf(found: Finding): Flag {
  return FLAGS[optionOf(found)][0];
}

/** The error of a command that holds a change for this finding. */
export function refusalOf(found: Finding): BuilderError {
  const [flag, code] = FLAGS[optionOf(found)];
  return new BuilderError(code, joined([found.cause, found.wayOut ?? `If you mean it, pass ${flag}.`]));
}

export function settingTie(name: string): string {
  return `setting ${name}`;
}

/** Devices as the subject of a consent. It leaves out their ids, as a repair in the meantime changes those of new ones. */
export function fingerprintOf(devices: readonly (Device & { state?: string })[]): string {
  const each = devices.map(({ state, ...device }) => JSON.stringify([{ ...infoOf(device), meta: '' }, state]));
  return String(each.sort());
}

export function tiesOf(code: string, devices: readonly Device[]): string[] {
  return [code, ...devices.map(diskKey)];
}

export function tiesOfFinding({ code, devices, ties }: Finding): readonly string[] {
  return ties ?? tiesOf(code, devices);
}
