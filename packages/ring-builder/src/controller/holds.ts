import type { Consent } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { lookAlike } from '../builder/device-notes.js';
import { isLiving } from '../builder/health.js';
import { settingsForIds } from '../builder/settings.js';
import { groupBy } from '../collections.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import type { ReviewingCommand } from '../notices/policy.js';
import type { RingFindings } from '../review/consent.js';
import { consentsFor } from '../review/consent.js';
import { tiesOfEdits } from '../review/cuts.js';
import type { Finding, Flag } from '../review/finding.js';
import { finding, flagOf, heldBy, partsOfIds, tiesOfFinding, warningOf, warningsFor } from '../review/finding.js';
import type { NewSerial } from '../review/serials.js';
import { areTooManySwaps, describeNewSerial, newSerialsIn } from '../review/serials.js';
import type { StandingWarning } from '../review/standing.js';
import { listed } from '../text/words.js';
import type { RunOptions } from './options.js';
import type { Proposal } from './proposal.js';
import { propose } from './proposal.js';
import type { ClusterRing } from './ring-state.js';

// Which findings a run holds, and which have consent. All rings are decided together, as one change has one id in all.

/** A finding that `sync` acts on only with consent. JSON lists these as `objections`. */
export interface Hold extends Warning {
  flag: Flag;
  /** Listed under `accept` in the cluster file, it does for this change what the flag does for all. Data loss has none. */
  accept: string | null;
  /** For new serials, another id, which says that the disks are the same and only the spelling has changed. */
  acceptAsSameDisks?: string;
}

/** A proposal, with its findings sorted into holds and warnings. */
export interface Decided extends Proposal {
  holds: Hold[];
  warnings: Warning[];
  /** To be recorded once the change is made. */
  consents: Consent[];
  /** The findings that only a flag lets through, such as "--yes for ADDRESS_CHANGED". A flag has no id, so the log says this. */
  flagged: string;
}

/** Makes and decides a proposal for each ring. `withFill` adds what the usage says of them. */
export function proposeAll(
  rings: readonly ClusterRing[],
  options: RunOptions,
  withFill: (proposals: Proposal[]) => Proposal[],
): Decided[] {
  const asSwaps = rings.map(({ wanted, stored }) => propose(wanted, stored, options));
  const respelled = respellingsIn(asSwaps, secondsOf(options.now));
  const respellings = asSwaps.map((proposal, place) => findRespelling(proposal, respelled[place]));
  const { needed, given } = consentsFor(respellings, options.accept);
  const proposals = asSwaps.map((proposal, place) =>
    given.has(respellings[place].findings[0])
      ? propose(proposal.wanted, proposal.stored, options, respelled[place])
      : proposal,
  );
  const complete = withFill(proposals).map((proposal) => ({
    ...proposal,
    findings: [
      ...findMissingBuilder(proposal, proposals),
      ...findUnfitForSwift(proposal, proposals, options),
      ...proposal.findings.map((found) =>
        found.stage && proposal.stored.before
          ? { ...found, followsFrom: tiesOfEdits(proposal.stored.before, proposal.edited) }
          : found,
      ),
    ],
  }));
  return decide(complete, options).map((ring, place) => {
    const [found] = respellings[place].findings;
    const consent = needed.get(found);
    if (!consent) return ring;
    if (given.has(found)) return { ...ring, consents: [...ring.consents, consent] };
    const holds = ring.holds.map((hold) =>
      hold.code === 'SERIALS_CHANGED' ? { ...hold, acceptAsSameDisks: consent.id } : hold,
    );
    // A swap is everyday, so only a plan has the chance to ask.
    const offer = warningsFrom({
      TAKEN_FOR_SWAPS:
        options.dryRun &&
        !holds.some(({ acceptAsSameDisks }) => acceptAsSameDisks) &&
        `New serials are taken for blank disks: ${listed(respelled[place].map(describeNewSerial), 3)}. If only their spelling has changed, list \`${consent.id}\` under \`accept:\`.`,
    });
    return { ...ring, holds, warnings: [...ring.warnings, ...offer] };
  });
}

/**
 * By ring, the new serials that the `same-disks` id declares to be new spellings. If some look like the old ones, and the
 * rest pass for ordinary swaps, it covers just the former. Otherwise it covers all.
 */
function respellingsIn(rings: readonly Proposal[], now: number): NewSerial[][] {
  const all = rings.map(({ match }) => newSerialsIn(match));
  const alike = all.map((serials) => serials.filter(({ known, row }) => lookAlike(known, row)));
  return alike.flat().length > 0 && !rings.some((ring) => hasCrowdedSwaps(ring, now)) ? alike : all;
}

/** Whether a ring's swaps need consent, leaving aside the serials that look like the old ones. */
export function hasCrowdedSwaps({ stored: { before }, match }: Proposal, now: number): boolean {
  const swapped = newSerialsIn(match).filter(({ known, row }) => isLiving(known) && !lookAlike(known, row));
  return (
    before !== null &&
    areTooManySwaps(
      before,
      swapped.map(({ known }) => known),
      now,
    )
  );
}

function findRespelling({ wanted, stored }: Proposal, respelled: readonly NewSerial[]): RingFindings {
  // Its subject is all of the ring's serials, so that a death meanwhile keeps the id, and a swap does not.
  const subject = String(wanted.devices.map(({ serial }) => serial).sort());
  return {
    name: wanted.name,
    spent: stored.before?.consents ?? [],
    findings: finding('SAME_DISKS', respelled.length > 0 && 'The disks are the same.', { subject }),
  };
}

function findMissingBuilder({ stored, edited, fault }: Proposal, all: readonly Proposal[]): Finding[] {
  if (stored.before || fault) return [];
  const others = all.flatMap((other) => other.stored.before?.id ?? []).sort();
  return finding('NO_BUILDER', `${stored.path} does not exist.`, {
    wayOut: 'If this ring is in use, bring its builder back: a new one would place all data elsewhere.',
    subject: JSON.stringify([others, edited.partPower, edited.hash, settingsForIds(edited)]),
  });
}

/** A ring's hash can never change, and Swift cannot use the default one. */
function findUnfitForSwift(
  { wanted, stored, edited, fault }: Proposal,
  all: readonly Proposal[],
  { hearsFromSwift }: RunOptions,
): Finding[] {
  if (
    stored.before ||
    fault ||
    wanted.options.hash !== undefined ||
    !/^(account|container|object(-\d+)?)$/.test(wanted.name)
  )
    return [];
  const hasRing = (name: string): boolean => all.some((other) => other.wanted.name === name);
  const sign = hearsFromSwift
    ? 'The reports come from Swift'
    : all.some((other) => other.edited.swiftFormat !== null) && 'Other rings are for Swift';
  const guess = ['account', 'container', 'object'].every(hasRing) && "The rings have Swift's names";
  const cause = `${sign || guess}, but Swift cannot use a ring hashed with ${edited.hash}, and the hash can never change.`;
  return finding('NOT_FOR_SWIFT', (sign || guess) && cause, {
    // A cluster may well have rings of its own beside Swift's.
    kind: hearsFromSwift ? undefined : 'note',
    wayOut:
      'For Swift, write `hash: md5` and `swiftFormat: 1` before the builder is made, or while no data is stored, delete its files and make it again. Otherwise write `hash: murmur3`.',
    subject: edited.hash,
  });
}

export function decide(proposals: readonly Proposal[], options: RunOptions): Decided[] {
  const command = commandOf(options);
  const builders = proposals.flatMap(({ stored }) => stored.before ?? []);
  const { needed, given } = consentsFor(
    proposals.map(({ wanted, stored, findings }) => ({
      name: wanted.name,
      findings: partsOfIds(command, findings),
      // The other rings remember that this one was made. Otherwise its id would make it anew if its builder were lost.
      spent: stored.before?.consents ?? builders.flatMap(({ consents }) => consents),
    })),
    options.accept,
  );
  // --yes is recorded too for a finding that comes before each round, as later runs will not have the flag.
  const consentsTo = (findings: readonly Finding[]): Consent[] =>
    findings
      .filter((found) => given.has(found) || (found.stage && options.confirmed))
      .flatMap((found) => needed.get(found) ?? []);
  const creations = consentsTo(proposals.flatMap(({ stored, findings }) => (stored.before ? [] : findings)));
  // Where no builder exists, none could remember an id.
  const takesIds = builders.length > 0;

  return proposals.map((proposal) => {
    const held = heldBy(command, proposal.findings, options).filter((found) => !(takesIds && given.has(found)));
    // An id shows that its change has been read, so neither it nor its ordinary side effects are repeated. A flag does not.
    const accepted = new Set(proposal.findings.filter((found) => given.has(found)).flatMap(tiesOfFinding));
    const isEcho = (found: Finding): boolean =>
      given.has(found) || (found.kind === 'everyday' && tiesOfFinding(found).some((tie) => accepted.has(tie)));
    const told = proposal.findings.filter(
      (found) => found.kind !== 'newRing' && !held.includes(found) && !isEcho(found),
    );
    return {
      ...proposal,
      holds: held.map((found) => holdOf(found, takesIds ? needed.get(found)?.id : undefined)),
      warnings: warningsFor(command, told),
      flagged: describeFlagged(
        heldBy(command, proposal.findings).filter((found) => !held.includes(found) && !given.has(found)),
      ),
      consents: [...consentsTo(proposal.findings), ...creations],
    };
  });
}

/** Sorts the findings about the cluster as a whole. No builder records consent to those, so their ids are never spent. */
export function decideStanding(
  findings: readonly Finding[],
  options: RunOptions,
): { holds: Hold[]; warnings: StandingWarning[] } {
  const open = findings.filter(({ standingId = '' }) => !options.accept.includes(standingId));
  const held = heldBy(commandOf(options), open, options);
  return {
    holds: held.map((found) => holdOf(found, found.standingId)),
    warnings: open.flatMap((found) => (held.includes(found) ? [] : { ...warningOf(found), accept: found.standingId })),
  };
}

const commandOf = ({ strict }: RunOptions): ReviewingCommand => (strict ? 'strict' : 'sync');

function holdOf(found: Finding, id: string | undefined): Hold {
  return { ...warningOf(found), flag: flagOf(found), accept: id ?? null };
}

function describeFlagged(findings: readonly Finding[]): string {
  const byFlag = groupBy(
    findings.filter(({ kind }) => kind !== 'newRing'),
    flagOf,
  );
  return Array.from(
    byFlag,
    ([flag, alike]) => `${flag} for ${listed([...new Set(alike.map(({ code }) => code))], Infinity)}`,
  ).join('; ');
}
