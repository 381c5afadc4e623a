import { MAX_REPLICAS, NO_DEVICE } from 'ring-reader/internal';
import { largest } from '../../collections.js';
import { type Bounds, computeBounds } from './bounds.js';
import type { Limits } from './domain-limits.js';
import { ruledDomains } from './domain-limits.js';
import type { Domain } from './domain-tree.js';
import type { Pins } from './pins.js';
import { findPins } from './pins.js';
import { computeShares, type Shares } from './shares.js';
import type { Terms } from './terms.js';
import { checkTerms } from './terms.js';

/**
 * The domain tree and its bounds, flattened for the solver.
 *
 * Devices are the domains 0 to deviceCount − 1, in tree order, so each domain covers one range of them.
 * The others follow, children before parents and the root last. A domain with one child is that child.
 * In the solver, "device" means this number; tables hold ids.
 */
export interface Layout extends Bounds {
  readonly terms: Terms;
  readonly cluster: Domain;
  readonly shares: Shares;
  /** The domains that the operator's rules cover. */
  readonly ruled: readonly Limits[];
  readonly pins: Pins;
  readonly deviceCount: number;
  readonly root: number;
  readonly idOf: Uint16Array;
  readonly deviceOf: Uint16Array;

  // By domain:
  readonly parent: Int32Array;
  readonly children: readonly (readonly number[])[];
  readonly start: Int32Array;
  readonly end: Int32Array;
  /** How many levels lie below its own, devices aside. A domain that is several levels at once has the highest. */
  readonly heightOf: Int8Array;
  readonly weight: Float64Array;
  /** Share × partitions. */
  readonly ideal: Float64Array;
  /** What the operator's rules ask for. Spread is always within these. */
  readonly ruleMin: Int32Array;
  readonly ruleMax: Int32Array;
  /** With more replicas of a partition than this, its copies count as too close. It is never below `ceil`. */
  readonly crowdingLimit: Int32Array;

  // By device:
  readonly zoneOf: Int32Array;
  readonly regionOf: Int32Array;
  /** The largest domain around it that takes one replica of a partition, on whichever device. Spread stops there. */
  readonly groupOf: Int32Array;
  /** The smallest domain around it whose replica count is fixed, and which its replicas so never leave. */
  readonly fenceOf: Int32Array;

  /** The domains below the root that every partition must use, children before parents. */
  readonly required: readonly number[];
  /** The domains below the root whose floor is less than the preferred one, children before parents. */
  readonly waived: readonly number[];
}

/** Throws a `BuilderError` that says why, if no table can be valid. */
export function createLayout(terms: Terms): Layout {
  const partitionCount = 1 << terms.partPower;
  const limits = checkTerms(terms);
  const cluster = limits.domain;
  const ruled = terms.rules.length > 0 ? ruledDomains(limits) : [];
  const shares = computeShares(limits, terms.cellCount / partitionCount, terms);
  const { domains, byLevel, ...tree } = flatten(cluster);
  const shareOf = domains.map(shares.share);
  const deviceOf = new Uint16Array(NO_DEVICE + 1).fill(NO_DEVICE);
  for (const [device, id] of tree.idOf.entries()) deviceOf[id] = device;
  const ruleBounds = findRuleBounds(tree, deviceOf, ruled);
  const bounds = computeBounds({ ...terms, ...ruleBounds, shares: shareOf, children: tree.children, partitionCount });
  const belowRoot = [...domains.keys()].slice(0, tree.root);
  const heights = terms.levels.toReversed();
  return {
    terms,
    cluster,
    shares,
    ruled,
    pins: findPins(ruled),
    deviceOf,
    heightOf: Int8Array.from(domains, ({ level }) => heights.indexOf(level)),
    weight: Float64Array.from(domains, ({ weight }) => weight),
    ideal: Float64Array.from(shareOf, (share) => share * partitionCount),
    required: belowRoot.filter((domain) => bounds.floor[domain] > 0),
    waived: belowRoot.filter((domain) => bounds.floor[domain] < bounds.preferredFloor[domain]),
    ...tree,
    ...bounds,
    ...findGroupsAndFences(tree, bounds),
    ...ruleBounds,
    crowdingLimit: findCrowdingLimits(byLevel, bounds.ceil, ruleBounds.ruleMax),
  };
}

/** The same layout with spread's floors. Its domains have the same numbers. */
export function withFloors(layout: Layout): Layout {
  return layout.terms.spreadFloors ? layout : createLayout({ ...layout.terms, spreadFloors: true });
}

type LayoutTree = Pick<
  Layout,
  'deviceCount' | 'root' | 'idOf' | 'parent' | 'children' | 'start' | 'end' | 'zoneOf' | 'regionOf'
>;

function flatten(cluster: Domain): LayoutTree & { domains: Domain[]; byLevel: Map<string, number[]> } {
  const deviceCount = cluster.devices.length;
  const domains = new Array<Domain>(deviceCount);
  const children = new Array<number[]>(deviceCount).fill([]);
  const [parent, start, end] = Array.from({ length: 3 }, () => new Int32Array(2 * deviceCount).fill(-1));
  const [zoneOf, regionOf] = [new Int32Array(deviceCount), new Int32Array(deviceCount)];
  const byLevel = new Map<string, number[]>();
  let placed = 0;

  const number = (domain: Domain): number => {
    const first = placed;
    const below = domain.children.map(number);
    let index: number;
    if (domain.level === 'device') index = placed++;
    // The root is never a device, even in a cluster of one.
    else if (below.length === 1 && (domain !== cluster || below[0] >= deviceCount)) index = below[0];
    else {
      index = children.push(below) - 1;
      for (const child of below) parent[child] = index;
    }
    domains[index] = domain;
    if (!byLevel.get(domain.level)?.push(index)) byLevel.set(domain.level, [index]);
    start[index] = first;
    end[index] = placed;
    if (domain.level === 'zone') zoneOf.fill(index, first, placed);
    if (domain.level === 'region') regionOf.fill(index, first, placed);
    return index;
  };
  const root = number(cluster);
  const idOf = Uint16Array.from(domains.slice(0, deviceCount), ({ devices }) => devices[0].id);
  return { domains, byLevel, deviceCount, root, idOf, parent, children, start, end, zoneOf, regionOf };
}

function findGroupsAndFences(
  tree: LayoutTree,
  { floor, preferredFloor, ceil }: Bounds,
): Pick<Layout, 'groupOf' | 'fenceOf'> {
  const groupOf = new Int32Array(tree.deviceCount);
  const fenceOf = new Int32Array(tree.deviceCount);
  const descend = (domain: number, outerFence: number): void => {
    const fence = floor[domain] === ceil[domain] ? domain : outerFence;
    if (ceil[domain] > 1 || tree.children[domain].some((child) => preferredFloor[child] > 0)) {
      for (const child of tree.children[domain]) descend(child, fence);
    } else {
      groupOf.fill(domain, tree.start[domain], tree.end[domain]);
      fenceOf.fill(fence, tree.start[domain], tree.end[domain]);
    }
  };
  descend(tree.root, tree.root);
  return { groupOf, fenceOf };
}

function findRuleBounds(
  tree: LayoutTree,
  deviceOf: Uint16Array,
  ruled: Layout['ruled'],
): Pick<Layout, 'ruleMin' | 'ruleMax'> {
  const ruleMin = new Int32Array(tree.root + 1);
  const ruleMax = new Int32Array(tree.root + 1).fill(MAX_REPLICAS);
  for (const { domain, min, max } of ruled) {
    let index = deviceOf[domain.devices[0].id];
    while (tree.end[index] - tree.start[index] < domain.devices.length) index = tree.parent[index];
    ruleMin[index] = Math.max(ruleMin[index], min);
    ruleMax[index] = Math.min(ruleMax[index], max);
  }
  return { ruleMin, ruleMax };
}

/**
 * What the worst failure of each level costs in a settled ring, unless a rule allows less. A rack whose share falls
 * because others were added is no more dangerous than those whose share does not.
 */
function findCrowdingLimits(byLevel: Map<string, number[]>, ceil: Int32Array, ruleMax: Int32Array): Int32Array {
  const limits = ruleMax.map((most) => Math.max(1, most));
  for (const domains of byLevel.values()) {
    const worst = largest(domains, (domain) => ceil[domain]);
    for (const domain of domains) limits[domain] = Math.min(limits[domain], worst);
  }
  return limits;
}

export function contains({ start, end }: Layout, domain: number, device: number): boolean {
  return device >= start[domain] && device < end[domain];
}

/** The smallest domain that holds both devices. */
export function commonDomain(layout: Layout, device: number, other: number): number {
  let domain = device;
  while (!contains(layout, domain, other)) domain = layout.parent[domain];
  return domain;
}

/** Adds up replica counts by device id into counts by domain. */
export function heldByDomain({ idOf, parent, root, deviceCount }: Layout, heldById: Int32Array): Int32Array {
  const held = new Int32Array(root + 1);
  for (let device = 0; device < deviceCount; device++) held[device] = heldById[idOf[device]];
  for (let domain = 0; domain < root; domain++) held[parent[domain]] += held[domain];
  return held;
}
