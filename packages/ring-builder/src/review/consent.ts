import { createHash } from 'node:crypto';
import type { Builder, Consent } from '../builder/builder.js';
import { diskKey } from '../cluster/device.js';
import type { Finding } from './finding.js';
import { fingerprintOf } from './finding.js';

// Consent is given to a change, by its id. Each finding in each ring is one part of a change, known by a digest of its
// ring, its subject, and how often that ring has let the same through before. So no id works a second time.

/** An id that has been spent this long ago is forgotten. */
const MOST_CONSENTS = 100;

/** What one ring needs consent for. */
export interface Request {
  ring: string;
  findings: readonly Finding[];
  /** The consents that it has acted on. */
  spent: readonly Consent[];
}

export interface Ruling {
  consent: Consent;
  isGiven: boolean;
}

interface Part {
  found: Finding;
  digest: string;
}

/** The id of each finding, and whether it is among those that are `listed`. */
export function ruleOn(requests: readonly Request[], listed: readonly string[]): Map<Finding, Ruling> {
  const rulings = new Map<Finding, Ruling>();
  // A change may have reached only some of its rings, and keeps its id for the others.
  const begun = requests.flatMap(({ spent }) => spent);
  const open = requests.flatMap(partsOf).filter(({ found, digest }) => {
    const consent = begun.find(
      ({ id, parts }) => parts.includes(digest) && (listed.includes(id) || found.stage === 'under way'),
    );
    if (consent) rulings.set(found, { consent, isGiven: true });
    return !consent;
  });
  for (const change of intoChanges(open)) {
    const parts = change.map(({ digest }) => digest).sort();
    const consent = { id: idFor(change[0].found.code, parts), parts };
    for (const { found } of change) rulings.set(found, { consent, isGiven: listed.includes(consent.id) });
  }
  return rulings;
}

function partsOf({ ring, findings, spent }: Request): Part[] {
  const used = new Set(spent.flatMap(({ parts }) => parts));
  return findings.map((found) => {
    const subject = found.subject ?? (found.devices.length > 0 ? fingerprintOf(found.devices) : found.message);
    const digestAt = (times: number): string => digestOf([ring, found.code, subject, times]);
    let times = 0;
    while (used.has(digestAt(times))) times++;
    return { found, digest: digestAt(found.stage === 'under way' ? Math.max(0, times - 1) : times) };
  });
}

/** Joins the parts that are tied to each other. Each change begins with the first of its parts by ring and finding. */
function intoChanges(parts: readonly Part[]): Part[][] {
  let changes: { ties: Set<string>; parts: Part[] }[] = [];
  for (const part of parts) {
    const { code, devices, ties = [code, ...devices.map(diskKey)] } = part.found;
    const tied = changes.filter((change) => ties.some((tie) => change.ties.has(tie)));
    const joined = {
      ties: new Set([...tied.flatMap((change) => [...change.ties]), ...ties]),
      parts: [...tied.flatMap((change) => change.parts), part],
    };
    changes = [...changes.filter((change) => !tied.includes(change)), joined];
  }
  return changes.map((change) => parts.filter((part) => change.parts.includes(part)));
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
