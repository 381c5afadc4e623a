import type { Builder, Consent } from '../builder/builder.js';
import type { Warning } from '../errors.js';
import { ruleOn } from '../review/consent.js';
import type { Finding } from '../review/finding.js';
import { stopsFor, warningsFor } from '../review/finding.js';

/** Something that `sync` does only when told to. */
export interface Objection extends Warning {
  flag: '--create' | '--yes' | '--allow-data-loss';
  /** Listed under `accept` in the cluster file, it does for this change what the flag does for all. Data loss has none. */
  accept: string | null;
  /** For new serials, another id, which says that the disks are the same and only the spelling has changed. */
  acceptAsSameDisks?: string;
}

export interface Flags {
  /** Makes the builders that do not exist. */
  create?: boolean;
  /** Consents to all that is held, but for data loss. */
  confirmed?: boolean;
  allowDataLoss?: boolean;
}

/** What may be done, and by whose word. */
export interface Leave extends Flags {
  strict: boolean;
  accept: readonly string[];
}

export interface Case {
  name: string;
  before: Builder | null;
  findings: readonly Finding[];
}

export interface Verdict {
  objections: Objection[];
  /** The findings to warn of, those that would have been objections included. */
  warnings: Warning[];
  /** To be recorded once the change is made. */
  consents: Consent[];
}

/** Judges all rings at once, as one change has one id in all of them. */
export function judge(cases: readonly Case[], leave: Leave): Verdict[] {
  const reader = leave.strict ? 'strict' : 'sync';
  const builders = cases.flatMap(({ before }) => before ?? []);
  const requests = cases.map(({ name, before, findings }) => ({
    ring: name,
    findings: stopsFor(reader, findings).filter(({ needs }) => needs === 'consent'),
    // The other rings remember that this one was made, lest its id should make it anew when its builder is lost.
    spent: before?.consents ?? builders.flatMap(({ consents }) => consents),
  }));
  const rulings = ruleOn(requests, leave.accept);
  const givenFor = (findings: readonly Finding[]): Consent[] =>
    findings.flatMap((found) => {
      const ruling = rulings.get(found);
      // The runs that make the later rounds will have no flag.
      return ruling && (ruling.isGiven || (found.stage && leave.confirmed)) ? ruling.consent : [];
    });
  const creations = givenFor(cases.flatMap(({ before, findings }) => (before ? [] : findings)));
  return cases.map(({ findings }) => {
    const objections = stopsFor(reader, findings).flatMap((found): Objection[] => {
      const { code, message, needs } = found;
      const flag = code === 'NO_BUILDER' ? '--create' : needs === 'consent' ? '--yes' : '--allow-data-loss';
      const hasFlag = { '--create': leave.create, '--yes': leave.confirmed, '--allow-data-loss': leave.allowDataLoss }[
        flag
      ];
      // Where no builder exists, none could remember the id.
      const ruling = builders.length > 0 ? rulings.get(found) : undefined;
      return hasFlag || ruling?.isGiven ? [] : [{ code, message, flag, accept: ruling?.consent.id ?? null }];
    });
    const told = findings.filter(
      ({ code, message }) => code !== 'NO_BUILDER' && !objections.some((held) => held.message === message),
    );
    // Without that word, its advice would read as if the consent had been a mistake.
    const marked = told.map((found) =>
      rulings.get(found)?.isGiven ? { ...found, message: `Accepted: ${found.message}` } : found,
    );
    return { objections, warnings: warningsFor(reader, marked), consents: [...givenFor(findings), ...creations] };
  });
}
