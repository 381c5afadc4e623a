import { indexById } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { builderFromRing } from '../../builder/from-ring.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import { amount, counted, percent, roughly } from '../../words.js';
import type { Outlook } from '../failures/outlook.js';
import { measuredOutlookOf } from '../failures/outlook.js';
import { compareRings } from './ring-pair.js';
import type { SettingChange } from './setting-changes.js';
import { compareSettings } from './setting-changes.js';

/** What a change does to safety and capacity, which a count of moves does not show. */
export interface Review {
  settings: SettingChange[];
  before: Outlook;
  after: Outlook;
  /** Whatever it lowers. */
  cuts: Warning[];
}

export function reviewChange(before: PublishedRing, after: PublishedRing): Review {
  const { code, matchedBy } = compareRings(before, after);
  const [old, wanted] = [before.provenance.levels, after.provenance.levels];
  const levels = old.length > wanted.length ? old : wanted;
  const outlooks = [withLabelsFrom(before, matchedBy === 'id' ? after : before), after].map((ring) =>
    measuredOutlookOf(ring, levels, code),
  );
  return {
    settings: compareSettings(builderFromRing(before), builderFromRing(after)),
    before: outlooks[0],
    after: outlooks[1],
    cuts: findCuts(outlooks[0], outlooks[1]),
  };
}

/** The racks were there before anyone gave them as labels. */
function withLabelsFrom(ring: PublishedRing, other: PublishedRing): PublishedRing {
  const later = indexById(other.devices);
  return {
    ...ring,
    devices: ring.devices.map((device) => ({ ...device, labels: { ...later[device.id]?.labels, ...device.labels } })),
  };
}

export function findCuts(before: Outlook, after: Outlook): Warning[] {
  return warningsFrom({
    FEWER_REPLICAS:
      after.replicas < before.replicas &&
      `The replica count falls from ${amount(before.replicas, 4)} to ${amount(after.replicas, 4)}, so nodes delete ${percent(1 - after.replicas / before.replicas)} of all copies.`,
    SAFETY_CUT: describeSafetyCut(before, after),
    CAPACITY_CUT: isCapacityCut(before, after) && describeCapacityCut(before, after),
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
    return `the worst ${old.level} failure leaves a partition ${counted(now.fewestLeft, 'replica')} instead of ${old.fewestLeft}${spare < 0 ? ', too few to read it' : ''}`;
  });
  return cuts.length > 0 && `This is less safe: ${cuts.join('; ')}.`;
}

/** The part of the usable weight that a change takes away, and likewise of the usable part of the raw capacity. */
export function capacityLosses(before: Outlook, after: Outlook): { ofWeight: number; ofFraction: number } {
  if (before.usableFraction === null || after.usableFraction === null) return { ofWeight: 0, ofFraction: 0 };
  const kept = after.usableFraction / before.usableFraction;
  return { ofWeight: 1 - (kept * after.weight) / before.weight, ofFraction: 1 - kept };
}

/** More than a quarter, allowing for float error. */
export const LARGE_CUT = 0.25 + 1e-6;

/** A disk less is no news, and neither is the first of three new hosts, which adds weight that cannot be used yet. */
function isCapacityCut(before: Outlook, after: Outlook): boolean {
  const { ofWeight, ofFraction } = capacityLosses(before, after);
  return Math.min(ofWeight, ofFraction) > 0.005 || ofFraction > 0.1 || ofWeight > LARGE_CUT;
}

export function describeCapacityCut(before: Outlook, after: Outlook): string {
  const verb = capacityLosses(before, after).ofWeight > 0 ? 'falls' : 'goes';
  return `Usable capacity ${verb} from ${describeCapacity(before)} to ${describeCapacity(after)}.`;
}

export function describeCapacity({ usableFraction, weight }: Outlook): string {
  return usableFraction === null
    ? 'unknown'
    : `${percent(usableFraction)} of raw (weight ${roughly(usableFraction * weight)} of ${roughly(weight)})`;
}
