import type { PublishedRing } from '../../builder/builder.js';
import { publishedTerms, tryLayout } from '../../builder/to-terms.js';
import { largest, sum } from '../../collections.js';
import type { Code } from '../../model/erasure-code.js';
import { isCoded } from '../../model/erasure-code.js';
import { withDeviceLevel } from '../../model/levels.js';
import { domainsAt } from '../../placement/rules/domain-tree.js';
import type { Layout } from '../../placement/rules/layout.js';
import { ceilOf, floorOf } from '../../placement/rules/rounding.js';
import { replicaCountOf } from '../../placement/tables.js';
import { capacityOf } from '../state/capacity.js';
import type { WorstFailure } from './worst-failures.js';
import { worstFailuresIn } from './worst-failures.js';

/** How much a ring holds and what it survives: what a change can make worse. */
export interface Outlook {
  replicas: number;
  /** How many replicas it takes to read a partition, at the least. */
  needed: number;
  weight: number;
  /** The usable part of the raw capacity, once the ring has settled. Null if no table can be valid. */
  usableFraction: number | null;
  failures: WorstFailure[];
}

/** What the shares promise once the ring has settled. It reads no table, so it is quick. */
export function outlookOf(layout: Layout): Outlook {
  const { cluster, shares, terms } = layout;
  const replicas = terms.cellCount / 2 ** terms.partPower;
  const failures = withDeviceLevel(terms.levels).map((level) => {
    const held = domainsAt(cluster, level).map(shares.share);
    const floors = sum(held, (share) => floorOf(share));
    const leftWithout = (share: number): number =>
      Math.max(Math.floor(replicas) - ceilOf(share), floors - floorOf(share));
    return {
      level,
      mostLost: largest(held, (share) => ceilOf(share)),
      fewestLeft: held.reduce((fewest, share) => Math.min(fewest, leftWithout(share)), Math.floor(replicas)),
      unreadable: null,
    };
  });
  return {
    replicas,
    needed: terms.code.needed,
    weight: cluster.weight,
    usableFraction: capacityOf(layout).usableFraction,
    failures,
  };
}

/** Like `outlookOf`, but counts the failures in a ring's current table. */
export function measuredOutlookOf(ring: PublishedRing, levels: readonly string[], code: Code): Outlook {
  const { layout } = tryLayout(publishedTerms(ring));
  return {
    replicas: replicaCountOf(ring.table),
    needed: code.needed,
    weight: sum(ring.devices, ({ weight }) => weight),
    usableFraction: layout ? capacityOf(layout).usableFraction : null,
    failures: Array.from(worstFailuresIn(ring, code, levels), ({ domainCount, ...failure }) => failure),
  };
}

/** The outlooks before and after an edit. Declaring an erasure code changes no data, so the code applies to both. */
export function outlooksOfEdit(before: Layout, after: Layout): [Outlook, Outlook] {
  const { needed } = isCoded(before.terms.code) ? before.terms.code : after.terms.code;
  return [{ ...outlookOf(before), needed }, outlookOf(after)];
}
