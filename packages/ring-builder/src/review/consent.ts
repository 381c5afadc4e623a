import { createHash } from 'node:crypto';
import type { Builder, Consent } from '../builder/builder.js';
import { groupBy } from '../collections.js';
import type { Finding } from './finding.js';
import { fingerprintOf, tiesOfFinding } from './finding.js';

// The ids with which an operator consents to held changes, under `accept:`.
//
// One change, such as a new port, may cause several findings in several rings, and has one id for all of them. Each
// finding gets a digest of its ring, its subject, and how often that ring has let the same through before. The id is a
// digest of those. A builder records the ids that it has acted on, so the same change has a new id the next time.

/** A builder remembers this many spent ids, and forgets older ones. */
const MOST_CONSENTS = 100;

export interface RingFindings {
  name: string;
  findings: readonly Finding[];
  /** The consents that the ring has acted on. */
  spent: readonly Consent[];
}

/** For each finding, the consent that it needs. `given` has the findings that have theirs. */
export function consentsFor(
  rings: readonly RingFindings[],
  accept: readonly string[],
): { needed: Map<Finding, Consent>; given: Set<Finding> } {
  const digests = new Map(rings.flatMap(digestsOf));
  const needed = new Map<Finding, Consent>();
  // A change may have reached only some of its rings, and keeps its id for the others.
  const spent = rings.flatMap((ring) => ring.spent);
  for (const [found, digest] of digests) {
    const begun = spent.find(
      ({ id, parts }) => parts.includes(digest) && (accept.includes(id) || found.stage === 'under way'),
    );
    if (begun) needed.set(found, begun);
  }
  const given = new Set(needed.keys());
  const changes = intoChanges([...digests.keys()].filter((found) => !given.has(found))).map((change) => ({
    ...change,
    ...consentTo(change.findings, digests),
  }));
  // A change that only follows from another held change goes under the other's id, and does not alter that id.
  const idOf = (change: (typeof changes)[number]): string => {
    const causes = change.findings.flatMap(({ followsFrom = [] }) => followsFrom);
    const source = changes.find((other) => other !== change && causes.every((tie) => other.ties.has(tie)));
    return causes.length > 0 && source && !accept.includes(change.id) ? source.id : change.id;
  };
  for (const [id, covered] of groupBy(changes, idOf)) {
    const consent = { id, parts: covered.flatMap(({ parts }) => parts) };
    for (const found of covered.flatMap(({ findings }) => findings)) {
      needed.set(found, consent);
      if (accept.includes(id)) given.add(found);
    }
  }
  // An earlier release may have given each finding of a change its own id.
  const open = [...digests.keys()].filter((found) => !given.has(found));
  for (const alike of groupBy(open, (found) => found.code + subjectOf(found)).values()) {
    const consent = consentTo(alike, digests);
    for (const found of accept.includes(consent.id) ? alike : []) {
      needed.set(found, consent);
      given.add(found);
    }
  }
  return { needed, given };
}

function consentTo(findings: readonly Finding[], digests: ReadonlyMap<Finding, string>): Consent {
  const parts = findings.flatMap((found) => digests.get(found) ?? []).sort();
  return { id: idFor(findings[0].code, parts), parts };
}

function subjectOf({ subject, devices }: Finding): string {
  return subject ?? fingerprintOf(devices);
}

function digestsOf({ name, findings, spent }: RingFindings): [Finding, string][] {
  const used = new Set(spent.flatMap(({ parts }) => parts));
  return findings.map((found) => {
    const subject = subjectOf(found);
    const digestAt = (times: number): string => digestOf([name, found.code, subject, times]);
    let times = 0;
    while (used.has(digestAt(times))) times++;
    return [found, digestAt(found.stage === 'under way' ? Math.max(0, times - 1) : times)];
  });
}

interface HeldChange {
  ties: Set<string>;
  findings: Finding[];
}

/** Groups the findings that are tied to each other, directly or through others. Each group keeps their order. */
function intoChanges(findings: readonly Finding[]): HeldChange[] {
  let changes: HeldChange[] = [];
  for (const found of findings) {
    const ties = tiesOfFinding(found);
    const tied = changes.filter((change) => ties.some((tie) => change.ties.has(tie)));
    const merged = {
      ties: new Set([...tied.flatMap((change) => [...change.ties]), ...ties]),
      findings: [...tied.flatMap((change) => change.findings), found],
    };
    changes = [...changes.filter((change) => !tied.includes(change)), merged];
  }
  return changes.map((change) => ({
    ...change,
    findings: findings.filter((found) => change.findings.includes(found)),
  }));
}

/** Such as "address-changed-3fa9c1d207", so that a reviewer sees what kind of thing is accepted. */
export function idFor(code: string, subject: unknown): string {
  return `${code.toLowerCase().replaceAll('_', '-')}-${digestOf(subject)}`;
}

function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 10);
}

export function withConsents(builder: Builder, given: readonly Consent[]): Builder {
  const all = new Map([...builder.consents, ...given].map((consent) => [consent.id, consent]));
  return all.size === builder.consents.length
    ? builder
    : { ...builder, consents: [...all.values()].slice(-MOST_CONSENTS) };
}
