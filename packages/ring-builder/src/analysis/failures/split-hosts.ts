import type { Device, Table } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { tryLayout, wantedTerms } from '../../builder/to-terms.js';
import { groupBy, sum } from '../../collections.js';
import type { SplitHost } from '../../model/consistency.js';
import { findSplitHosts } from '../../model/consistency.js';
import { hostKey } from '../../model/host.js';
import type { Rule } from '../../model/rules.js';
import { describeRule } from '../../model/rules.js';
import type { Warning } from '../../notices/errors.js';
import type { Domain } from '../../placement/rules/domain-tree.js';
import type { Layout } from '../../placement/rules/layout.js';
import { printable } from '../../text/safe-text.js';
import { counted, listed } from '../../text/words.js';

// A domain is named by its path, so a machine whose disks differ in one label is two hosts to the solver.

export interface JudgedSplitHost extends SplitHost<Device> {
  /** The rules for hosts that the shares let this machine break. */
  brokenRules: Rule[];
}

/** The machines, known by address, that stand in several domains under a builder's terms. It reads no table. */
export function splitHostsOf(builder: Builder): JudgedSplitHost[] {
  const terms = wantedTerms(builder);
  const split = findSplitHosts(terms.devices, terms.levels);
  const layout = split.length > 0 ? tryLayout(terms).layout : undefined;
  const broken = groupBy(
    layout ? capsOnSplitHosts(layout).filter((cap) => mostHeld(layout, cap) > cap.max) : [],
    ({ host }) => host,
  );
  return split.map((found) => ({ ...found, brokenRules: (broken.get(found.host) ?? []).map(({ rule }) => rule) }));
}

/** One rule's max for one machine. */
interface Cap {
  rule: Rule;
  max: number;
  host: string;
  /** The hosts of the tree that are this machine, and that the rule covers. */
  parts: Domain[];
}

function capsOnSplitHosts({ terms, ruled }: Layout): Cap[] {
  return terms.rules.flatMap((rule) => {
    const { level, max } = rule;
    if (level !== 'host' || max === undefined) return [];
    const covered = ruled.filter(({ rules }) => rules.includes(rule)).map(({ domain }) => domain);
    return [...groupBy(covered, ({ devices }) => hostKey(devices[0].host))]
      .filter(([, parts]) => parts.length > 1)
      .map(([host, parts]) => ({ rule, max, host, parts }));
  });
}

/** The most replicas of one partition that a split machine can get, given the ceilings of the domains around it. */
function mostHeld({ deviceOf, parent, root, start, end, ceil }: Layout, { parts }: Cap): number {
  const held = new Map<number, number>();
  for (const { devices } of parts) {
    let domain = deviceOf[devices[0].id];
    while (end[domain] - start[domain] < devices.length) domain = parent[domain];
    let more = ceil[domain];
    while (domain !== root) {
      domain = parent[domain];
      more = Math.min(more, ceil[domain] - (held.get(domain) ?? 0));
      held.set(domain, (held.get(domain) ?? 0) + more);
    }
  }
  return held.get(root) ?? 0;
}

/** The partitions that have more replicas on a split machine than a rule lets a host hold, and what is to blame. */
export function findSplitBreaches(
  layout: Layout,
  table: Table,
): { partitions: number; rules: Rule[]; hosts: string[] } {
  const caps = capsOnSplitHosts(layout);
  if (caps.length === 0) return { partitions: 0, rules: [], hosts: [] };
  const isBroken = new Uint8Array(table.partitionCount);
  const broken = new Set<Cap>();
  for (const ofRule of groupBy(caps, ({ rule }) => rule).values()) {
    const capById = new Int32Array(NO_DEVICE + 1).fill(-1);
    for (const [place, { parts }] of ofRule.entries())
      for (const { id } of parts.flatMap(({ devices }) => devices)) capById[id] = place;
    const held = new Int32Array(ofRule.length);
    for (let partition = 0; partition < table.partitionCount; partition++) {
      const [first, end] = [partition * table.width, (partition + 1) * table.width];
      for (let cell = first; cell < end; cell++) {
        const cap = capById[table.cells[cell]];
        if (cap < 0 || ++held[cap] <= ofRule[cap].max) continue;
        isBroken[partition] = 1;
        broken.add(ofRule[cap]);
      }
      for (let cell = first; cell < end; cell++)
        if (capById[table.cells[cell]] >= 0) held[capById[table.cells[cell]]] = 0;
    }
  }
  return {
    partitions: sum(isBroken, Number),
    rules: [...new Set(Array.from(broken, ({ rule }) => rule))],
    hosts: [...new Set(Array.from(broken, ({ host }) => host))],
  };
}

export function warnOfSplitBreaches(layout: Layout, table: Table): Warning[] {
  const { partitions, rules, hosts } = findSplitBreaches(layout, table);
  if (partitions === 0) return [];
  const broken = listed(rules.map((rule) => `"${describeRule(rule)}"`));
  const subject =
    hosts.length > 1 ? `the hosts ${listed(hosts.map(printable))} stand` : `the host ${printable(hosts[0])} stands`;
  const message = `The rule ${broken} is broken in ${counted(partitions, 'partition')}, as ${subject} in several domains. Rebalancing helps only once that is fixed.`;
  return [{ code: 'HOST_BREAKS_RULE', message }];
}
