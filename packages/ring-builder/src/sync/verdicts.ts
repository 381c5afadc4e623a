import type { ClockOptions } from '../builder/clock.js';
import { settingsOf } from '../builder/settings.js';
import type { Ruling } from '../review/consent.js';
import { ruleOn } from '../review/consent.js';
import type { Finding } from '../review/finding.js';
import { finding } from '../review/finding.js';
import { newSerialsIn } from '../review/serial-batches.js';
import type { Leave, Verdict } from './objections.js';
import { judge } from './objections.js';
import type { Proposal } from './proposal.js';
import { propose } from './proposal.js';

/** A ring's proposal, with the verdict on it. */
export interface Judged extends Proposal, Verdict {}

export function judgeCluster(
  rings: readonly Pick<Proposal, 'wanted' | 'stored'>[],
  options: Leave & ClockOptions,
  withFill: (proposals: Proposal[]) => Proposal[],
): Judged[] {
  const asSwaps = rings.map(({ wanted, stored }) => propose(wanted, stored, options));
  const respellings = ruleOnRespelling(asSwaps, options.accept);
  const proposals = withFill(
    asSwaps.map((proposal, place) =>
      respellings[place]?.isGiven
        ? propose(proposal.wanted, proposal.stored, { ...options, sameDisks: true })
        : proposal,
    ),
  );
  const cases = proposals.map((proposal) => ({
    name: proposal.wanted.name,
    before: proposal.stored.before,
    findings: [...findMissingBuilder(proposal, proposals), ...proposal.findings],
  }));
  return judge(cases, options).map(({ objections, warnings, consents }, place) => {
    const respelling = respellings[place];
    return {
      ...proposals[place],
      objections: objections.map((objection) =>
        objection.code === 'SERIALS_CHANGED' && respelling
          ? { ...objection, acceptAsSameDisks: respelling.consent.id }
          : objection,
      ),
      warnings,
      consents: respelling?.isGiven ? [...consents, respelling.consent] : consents,
    };
  });
}

/** One id says of all new serials, in all rings, that they are new spellings. */
function ruleOnRespelling(proposals: readonly Proposal[], accept: readonly string[]): (Ruling | undefined)[] {
  const requests = proposals.map(({ wanted, stored, match }) => {
    // All of the ring's serials, so that a death meanwhile keeps the id, and a swap does not.
    const serials = newSerialsIn(match).length > 0 && String(wanted.devices.map(({ serial }) => serial).sort());
    return {
      ring: wanted.name,
      spent: stored.before?.consents ?? [],
      findings: finding('risky', 'SAME_DISKS', serials),
    };
  });
  const rulings = ruleOn(requests, accept);
  return requests.map(({ findings }) => rulings.get(findings[0]));
}

function findMissingBuilder({ stored, edited, fault }: Proposal, all: readonly Proposal[]): Finding[] {
  if (stored.before || fault) return [];
  const message = `${stored.paths.builder} does not exist. If this ring is in use, bring its builder back: a new one would place all data elsewhere.`;
  const others = all.flatMap((other) => other.stored.before?.id ?? []).sort();
  const subject = JSON.stringify([others, edited.partPower, edited.hash, settingsOf(edited)]);
  return finding('risky', 'NO_BUILDER', message, { subject });
}
