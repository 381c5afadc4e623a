import type { Device } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { domainTitle } from '../../model/domain-names.js';
import type { Domain } from '../../placement/rules/domain-tree.js';
import { domainsAt } from '../../placement/rules/domain-tree.js';
import type { Layout } from '../../placement/rules/layout.js';
import { createLayout } from '../../placement/rules/layout.js';
import { listed, roughly } from '../../text/words.js';

// Where more weight would help. The devices that fill first grow until they fill no faster than others do, which leaves
// their shares as they are. Each addition is tried on a layout before it is advised.

export interface Growth {
  /** Such as "add weight 200 to zone r1z3". */
  advice: string;
  /** The layout once the advice is followed. */
  layout: Layout;
}

/** Weight for one domain, whose devices all grow by the same factor. */
interface Addition {
  domain: Domain;
  weight: number;
}

const MOST_NAMED = 4;
const CLOSE = 1e-6;

/** The first of a few ever larger additions of weight that is enough, if any is. */
export function findGrowth(layout: Layout, isEnough: (grown: Layout) => boolean): Growth | undefined {
  for (const additions of stepsOf(layout)) {
    const grown = createLayout({ ...layout.terms, devices: withAdditions(layout.terms.devices, additions) });
    if (isEnough(grown)) return { advice: describeAdditions(layout, additions), layout: grown };
  }
  return undefined;
}

/** A step that leaves devices fuller than the mean is offered only if no larger one is short enough to name. */
function stepsOf({ cluster, shares }: Layout): Addition[][] {
  const meanLoad = shares.fullySpread(cluster) / cluster.weight;
  const loadOf = (domain: Domain): number => shares.fullySpread(domain) / domain.weight / meanLoad;
  const loads = weighted(domainsAt(cluster, 'device'))
    .map(loadOf)
    .sort((left, right) => right - left);
  const targets = loads.filter((load, place) => load > 0 && load < loads[place - 1] * (1 - CLOSE));
  const evenDomains = evenDomainsIn(cluster, loadOf);
  const steps: Addition[][] = [];
  for (const [place, target] of targets.entries()) {
    const additions = evenDomains
      .filter((domain) => loadOf(domain) > target * (1 + CLOSE))
      .map((domain) => ({ domain, weight: domain.weight * (loadOf(domain) / target - 1) }));
    if (place > 0 && additions.length > MOST_NAMED) break;
    if (targets[place - 1] > 1 + CLOSE) steps.pop();
    steps.push(additions);
  }
  return steps;
}

function weighted(domains: readonly Domain[]): Domain[] {
  return domains.filter(({ weight }) => weight > 0);
}

/** The largest domains whose devices all fill equally fast. */
function evenDomainsIn(domain: Domain, loadOf: (domain: Domain) => number): Domain[] {
  const parts = weighted(domain.children).flatMap((child) => evenDomainsIn(child, loadOf));
  const load = loadOf(domain);
  return parts.every((part) => Math.abs(loadOf(part) - load) <= CLOSE * load) ? [domain] : parts;
}

function withAdditions(devices: readonly Device[], additions: readonly Addition[]): Device[] {
  const factors = new Map(
    additions.flatMap(({ domain, weight }) => domain.devices.map(({ id }) => [id, 1 + weight / domain.weight])),
  );
  return devices.map((device) => ({ ...device, weight: device.weight * (factors.get(device.id) ?? 1) }));
}

function describeAdditions({ cluster, terms }: Layout, additions: readonly Addition[]): string {
  const nameOf = ({ level, devices }: Domain): string => `${level} ${domainTitle(devices[0], level, terms.levels)}`;
  if (additions.length <= MOST_NAMED)
    return `add weight ${listed(additions.map(({ domain, weight }) => `${roughly(weight)} to ${nameOf(domain)}`))}`;
  // Only a first step has this many additions, so all of them grow by the same factor.
  const growing = additions.map(({ domain }) => domain);
  const others = domainsOutside(cluster, new Set(growing.flatMap(({ devices }) => devices)));
  const where =
    others.length < growing.length
      ? `all but ${listed(others.map(nameOf), Infinity)}`
      : listed(growing.map(nameOf), Infinity);
  return `add weight ${roughly(sum(additions, ({ weight }) => weight))}, spread evenly over ${where}`;
}

/** The largest domains that have none of the devices. */
function domainsOutside(domain: Domain, devices: ReadonlySet<Device>): Domain[] {
  if (!domain.devices.some((device) => devices.has(device))) return [domain];
  return weighted(domain.children).flatMap((child) => domainsOutside(child, devices));
}
