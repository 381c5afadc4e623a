import { domainTitle } from '../../model/domain-names.js';
import type { Domain } from '../../placement/rules/domain-tree.js';
import type { Layout } from '../../placement/rules/layout.js';
import { ceilOf, floorOf } from '../../placement/rules/rounding.js';

/** A fence is a domain that holds the same number of replicas of every partition, so its data stays inside it. */
function isFence({ shares }: Layout, domain: Domain): boolean {
  const share = shares.share(domain);
  return domain.level !== 'device' && share > 0 && floorOf(share) === ceilOf(share);
}

/**
 * By device id: the smallest fence around it, or else the cluster. Of nested domains of equal weight, the widest is
 * used.
 */
export function fencesOf(layout: Layout, isFixed = isFence): Map<number, Domain> {
  const fences = new Map<number, Domain>();
  const descend = (domain: Domain, fence: Domain): void => {
    if (domain.level === 'device') fences.set(domain.devices[0].id, fence);
    for (const child of domain.children) {
      descend(child, child.weight < fence.weight && isFixed(layout, child) ? child : fence);
    }
  };
  descend(layout.cluster, layout.cluster);
  return fences;
}

/** Such as "zone r1z2". */
export function fenceTitle({ terms }: Layout, { level, devices }: Domain): string {
  return level === 'cluster' ? 'the cluster' : `${level} ${domainTitle(devices[0], level, terms.levels)}`;
}
