import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Outlook } from '../analysis/failures/outlook.js';
import { outlooksOfEdit } from '../analysis/failures/outlook.js';
import { warnOfIdleRules } from '../analysis/state/trade-offs.js';
import type { Builder } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { asDead, isLiving } from '../builder/health.js';
import { compareSettings } from '../builder/settings.js';
import { publishedTerms, tryLayout, wantedTerms } from '../builder/to-terms.js';
import { groupBy, sum } from '../collections.js';
import { diskKey } from '../model/device.js';
import { domainName } from '../model/domain-names.js';
import { addedLevels } from '../model/levels.js';
import type { Warning } from '../notices/errors.js';
import type { Terms } from '../placement/rules/terms.js';
import { amount, counted, percent, roughly } from '../text/words.js';
import type { Changes } from './changes.js';
import { changesBetween } from './changes.js';
import type { Finding } from './finding.js';
import { asNotes, finding, fingerprintOf, needsConsent, settingTie } from './finding.js';

/** The fields whose change moves no replica. */
const IDLE: readonly string[] = ['meta', 'serial', 'downSince', 'device', 'port', 'replicationHost', 'replicationPort'];

/**
 * What a change costs in safety and capacity. A cut results from all the edits together, so its id digests all of them.
 * Deaths are left out of the id, unless they cause the cut: a disk that dies must not void an id that is being reviewed.
 */
export function judgeCuts(before: Builder, after: Builder, changes: Changes): Finding[] {
  const findings = [...judgeShares(before, after, changes.died), ...findLargeDrain(before, after)];
  if (!findings.some(needsConsent)) return findings;
  const { died } = changes;
  const [edited, settings] = [reshapedIn(changes), compareSettings(before, after, ['shares', 'code'])];
  const countsDeaths = edited.length + settings.length === 0 || needConsentAlone(before, died);
  const devices = countsDeaths ? [...edited, ...died] : edited;
  const subject = JSON.stringify([fingerprintOf(devices), settings]);
  const ties = ['outcome', ...devices.map(diskKey), ...tiesOfEdits(before, after)];
  const beyondDeaths = areFew(before, died) && findShareCuts(withDeaths(before, died), after).filter(needsConsent);
  return findings.map((found): Finding => {
    // To hold a repair saves none of what the dead disks gave, and leaves their partitions short of a replica.
    const isOfDeaths =
      beyondDeaths && found.code !== 'LARGE_DRAIN' && !beyondDeaths.some(({ code }) => code === found.code);
    return { ...found, subject, ties, ...(isOfDeaths && { waiver: 'warn' }) };
  });
}

/** Many deaths are more likely an outage or a wrong edit: over a quarter of the weight, or most disks of a domain. */
function areFew({ devices, levels }: Builder, died: readonly BuilderDevice[]): boolean {
  if (died.length <= 1) return died.length === 1;
  const living = devices.filter(isLiving);
  const [lost, total] = [died, living].map((some) => sum(some, ({ weight }) => weight));
  return (
    lost <= total * LARGE_CUT && levels.every((level) => deathsOfDomains(living, died, level, levels).length === 0)
  );
}

/** The deaths in those domains of a level that have lost several disks, and more than half of all. */
export function deathsOfDomains(
  living: readonly Device[],
  died: readonly BuilderDevice[],
  level: string,
  levels: readonly string[],
): BuilderDevice[] {
  const nameOf = (device: Device): string => domainName(device, level, levels);
  const members = groupBy(living, nameOf);
  return [...groupBy(died, nameOf)].flatMap(([name, disks]) =>
    disks.length > 1 && 2 * disks.length > (members.get(name)?.length ?? Infinity) ? disks : [],
  );
}

/** The devices whose edits can change shares, deaths aside. */
function reshapedIn({ added, swaps, drained, restored, fields }: Changes): BuilderDevice[] {
  const resized = swaps.filter(({ old, fresh }) => old.weight !== fresh.weight).map(({ fresh }) => fresh);
  const placing = fields.filter(({ field, isLabel }) => isLabel || !IDLE.includes(field));
  return [...added, ...resized, ...drained, ...restored, ...placing.flatMap(({ devices }) => devices)];
}

/** The ties of the devices and settings whose edits can change shares. */
export function tiesOfEdits(before: Builder, after: Builder): string[] {
  const settings = compareSettings(before, after, ['shares', 'code']).map(({ setting }) => settingTie(setting));
  return [...reshapedIn(changesBetween(before, after)).map(diskKey), ...settings];
}

/** Whether these deaths alone would cut safety or capacity by enough to need consent, waivers aside. */
function needConsentAlone(before: Builder, died: readonly BuilderDevice[]): boolean {
  return died.length > 0 && judgeShares(before, withDeaths(before, died), died).some(needsConsent);
}

function withDeaths(builder: Builder, died: readonly Device[]): Builder {
  const dead = indexById(died);
  return { ...builder, devices: builder.devices.map((device) => (dead[device.id] ? asDead(device) : device)) };
}

/** Holding a dead disk saves none of its capacity. So that cut needs consent only if it is large beyond one death. */
function judgeShares(before: Builder, after: Builder, died: readonly BuilderDevice[]): Finding[] {
  const cuts = findShareCuts(before, after);
  const isOfCapacity = (cut: Finding): boolean =>
    needsConsent(cut) && ['CAPACITY_CUT', 'WEIGHT_CUT'].includes(cut.code);
  if (!cuts.some(isOfCapacity)) return cuts;
  // Which death costs most depends on its zone, and within that on its weight.
  const byWeight = died.toSorted((left, right) => right.weight - left.weight);
  const costliest = Array.from(
    groupBy(byWeight, ({ region, zone }) => `${region}\n${zone}`).values(),
    ([device]) => device,
  );
  const isOneDeath = costliest.some((device) => !findShareCuts(withDeaths(before, [device]), after).some(isOfCapacity));
  return cuts.map((cut) => (isOneDeath && isOfCapacity(cut) ? { ...cut, kind: 'note' } : cut));
}

/** What the new shares cost in safety and capacity, or why no table can be valid. It does not run the solver. */
function findShareCuts(before: Builder, after: Builder): Finding[] {
  if (!after.ring && after.rules.length + addedLevels(after.levels).length === 0) return [];
  const { layout, obstacles } = tryLayout(wantedTerms(after));
  // A cluster that is still being entered is short of devices for a while.
  const isNews = ({ code }: Warning): boolean =>
    after.ring !== null || (code !== 'TOO_FEW_DEVICES' && after.devices.length > 0);
  if (!layout) return asNotes(obstacles.filter(isNews));
  const idle = asNotes(before.rules === after.rules ? [] : warnOfIdleRules(layout));
  if (!after.ring) return idle;
  const cutsFrom = (terms: Terms): Finding[] | undefined => {
    const old = tryLayout(terms).layout;
    const outlooks = old && outlooksOfEdit(old, layout);
    return outlooks && [...findCuts(...outlooks), ...findWeightCut(...outlooks)];
  };
  const cuts = cutsFrom(wantedTerms(before));
  if (cuts && !cuts.some(needsConsent)) return [...cuts, ...idle];
  // A change that only undoes a pending edit takes nothing away.
  const fromRing = cutsFrom(publishedTerms(after.ring));
  const isReal = (cut: Finding): boolean =>
    !needsConsent(cut) || (fromRing?.some((other) => other.code === cut.code && needsConsent(other)) ?? true);
  const softened = (cut: Finding): Finding[] => (cut.kind === 'risky' ? [{ ...cut, kind: 'note' }] : []);
  return [...(cuts ?? fromRing ?? []).flatMap((cut) => (isReal(cut) ? cut : softened(cut))), ...idle];
}

export function findCuts(before: Outlook, after: Outlook): Finding[] {
  const { ofWeight, ofFraction } = capacityLosses(before, after);
  return [
    ...finding(
      'FEWER_REPLICAS',
      after.replicas < before.replicas &&
        `The replica count falls from ${amount(before.replicas, 4)} to ${amount(after.replicas, 4)}, so nodes delete ${percent(1 - after.replicas / before.replicas)} of all copies.`,
    ),
    ...finding('SAFETY_CUT', describeSafetyCut(before, after)),
    ...finding('CAPACITY_CUT', isCapacityCut(before, after) && describeCapacityCut(before, after), {
      kind: Math.max(ofWeight, ofFraction) > LARGE_CUT ? undefined : 'note',
    }),
  ];
}

function findWeightCut(before: Outlook, after: Outlook): Finding[] {
  const loss = 1 - after.weight / before.weight;
  const cause = `The weight falls by ${percent(loss)}, from ${roughly(before.weight)} to ${roughly(after.weight)}.`;
  return finding('WEIGHT_CUT', loss > LARGE_CUT && cause, {
    wayOut: 'Check that no row is missing or wrongly marked.',
  });
}

function describeSafetyCut(before: Outlook, after: Outlook): string | false {
  const cuts = before.failures.flatMap((old) => {
    const now = after.failures.find(({ level }) => level === old.level);
    if (!now) return `replicas are no longer kept apart by ${old.level}`;
    const [spare, oldSpare] = [now.fewestLeft - after.needed, old.fewestLeft - before.needed];
    // More replicas are no less safe for losing more of them at once.
    const isWorse =
      (spare < oldSpare && old.fewestLeft > 0) || (now.mostLost > old.mostLost && after.replicas <= before.replicas);
    if (!isWorse) return [];
    const tooFew = spare < 0 ? ', too few to read it' : '';
    const left = `leaves a partition ${counted(now.fewestLeft, 'replica')}`;
    const failure = `the worst ${old.level} failure`;
    if (now.fewestLeft < old.fewestLeft) return `${failure} ${left} instead of ${old.fewestLeft}${tooFew}`;
    if (after.needed > before.needed)
      return `${failure} ${left}, and reading it takes ${after.needed} instead of ${before.needed}`;
    return `${failure} costs a partition ${counted(now.mostLost, 'replica')} instead of ${old.mostLost}`;
  });
  return cuts.length > 0 && `This is less safe: ${cuts.join('; ')}.`;
}

/** By what fraction a change lowers the usable weight, and the usable part of the raw capacity. */
function capacityLosses(before: Outlook, after: Outlook): { ofWeight: number; ofFraction: number } {
  if (before.usableFraction === null || after.usableFraction === null) return { ofWeight: 0, ofFraction: 0 };
  const kept = after.usableFraction / before.usableFraction;
  return { ofWeight: 1 - (kept * after.weight) / before.weight, ofFraction: 1 - kept };
}

/** More than a quarter, allowing for float error. */
const LARGE_CUT = 0.25 + 1e-6;

/** One disk fewer is no cut, and neither is the first of three new hosts, which adds weight that cannot be used yet. */
function isCapacityCut(before: Outlook, after: Outlook): boolean {
  const { ofWeight, ofFraction } = capacityLosses(before, after);
  return Math.min(ofWeight, ofFraction) > 0.005 || ofFraction > 0.1 || ofWeight > LARGE_CUT;
}

function describeCapacityCut(before: Outlook, after: Outlook): string {
  const [old, now] = [before, after].map(({ usableFraction, weight }) => (usableFraction ?? 0) * weight);
  const [oldPart, part] = [before, after].map(({ usableFraction }) => percent(usableFraction ?? 0));
  const parts = `The usable part of the raw capacity falls from ${oldPart} to ${part}`;
  if (now >= old * (1 - 1e-9)) {
    const gain =
      roughly(now) === roughly(old)
        ? `stays at weight ${roughly(now)}`
        : `grows only from weight ${roughly(old)} to ${roughly(now)}`;
    return `Usable capacity ${gain}, out of ${roughly(after.weight)}. ${parts}.`;
  }
  const fall = `Usable capacity falls by ${percent(1 - now / old)}, from weight ${roughly(old)} to ${roughly(now)}.`;
  return oldPart !== part && now / after.weight < old / before.weight ? `${fall} ${parts}.` : fall;
}

export function describeCapacity({ usableFraction, weight }: Outlook): string {
  return usableFraction === null
    ? 'unknown'
    : `${percent(usableFraction)} of raw (weight ${roughly(usableFraction * weight)} of ${roughly(weight)})`;
}

/** Counts the weight that is drained, and not the net change: a file of other disks may well have the same total. */
export function findLargeDrain(before: Builder, after: Builder): Finding[] {
  const staying = new Set(after.devices.filter(({ weight }) => weight > 0).map(({ id }) => id));
  const weighted = before.devices.filter((device) => isLiving(device) && device.weight > 0);
  const devices = weighted.filter(({ id }) => !staying.has(id));
  const part = sum(devices, ({ weight }) => weight) / sum(weighted, ({ weight }) => weight);
  if (!(part > LARGE_CUT)) return [];
  const message = `This inventory would drain ${counted(devices.length, 'device')} with ${percent(part)} of the weight. Check that the file is whole.`;
  return finding('LARGE_DRAIN', message, { devices });
}
