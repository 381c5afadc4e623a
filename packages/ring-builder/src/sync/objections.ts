import type { Builder } from '../builder/builder.js';
import { idsIn } from '../builder/builder.js';
import { publishedTerms, tryLayout, wantedTerms } from '../builder/to-terms.js';
import { addressOf } from '../cluster/device.js';
import { describeRule } from '../cluster/rules.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { returningDisks } from '../operations/dead-disks.js';
import { describeRenumberedHosts } from '../operations/review-edit.js';
import type { Layout } from '../placement/rules/layout.js';
import { capacityLosses, describeCapacityCut, findCuts, LARGE_CUT } from '../reports/difference/review.js';
import { outlooksOfEdit } from '../reports/failures/outlook.js';
import { listed, percent, roughly } from '../words.js';

/** Something that `sync` does only when told to. */
export interface Objection extends Warning {
  flag: '--create' | '--yes' | '--allow-data-loss';
}

/** What other commands only warn of, because somebody is there to read it. */
export function objectionsTo(before: Builder, after: Builder): Objection[] {
  if (!before.ring || before === after) return [];
  // A change that the builder has already was confirmed, and one that only undoes a pending edit takes nothing away.
  const [fromBuilder, fromRing] = [wantedTerms(before), publishedTerms(before.ring)].map(
    (terms) => tryLayout(terms).layout,
  );
  const { layout } = tryLayout(wantedTerms(after));
  const [first = [], second = first] = layout
    ? [fromBuilder, fromRing].flatMap((old) => (old ? [seriousCuts(old, layout)] : []))
    : [];
  const dead = new Set(idsIn(before, 'removed'));
  const back = [
    ...after.devices.filter(({ id, state }) => dead.has(id) && state !== 'removed'),
    ...returningDisks(before, after),
  ];
  const pinsOf = ({ rules }: Builder): string[] => rules.filter(({ indexes }) => indexes).map(describeRule);
  const unpinned = after.erasureCode === null ? [] : pinsOf(before).filter((pin) => !pinsOf(after).includes(pin));
  return [
    ...first.filter(({ code }) => second.some((other) => other.code === code)),
    ...warningsFrom({
      DEAD_DISK_RETURNS:
        back.length > 0 &&
        `The file brings back ${listed(back.map(addressOf))}, removed as dead. Unless a new disk is in its place, give it the state "failed".`,
      HOST_RENUMBERED: describeRenumberedHosts(before, after),
      PIN_DROPPED: unpinned.length > 0 && `Fragments are no longer kept in place by the rule "${unpinned[0]}".`,
    }),
  ].map((warning) => ({ ...warning, flag: '--yes' }));
}

function seriousCuts(old: Layout, wanted: Layout): Warning[] {
  const [before, after] = outlooksOfEdit(old, wanted);
  const { ofWeight, ofFraction } = capacityLosses(before, after);
  const weightLoss = 1 - after.weight / before.weight;
  return [
    ...findCuts(before, after).filter(({ code }) => code !== 'CAPACITY_CUT'),
    ...warningsFrom({
      CAPACITY_CUT: Math.max(ofWeight, ofFraction) > LARGE_CUT && describeCapacityCut(before, after),
      WEIGHT_CUT:
        weightLoss > LARGE_CUT &&
        `The weight falls by ${percent(weightLoss)}, from ${roughly(before.weight)} to ${roughly(after.weight)}. Check that the inventory is whole.`,
    }),
  ];
}
