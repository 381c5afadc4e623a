import type { Builder } from '../builder/builder.js';
import { describeSplitHosts } from '../cluster/consistency.js';
import { describeRule } from '../cluster/rules.js';
import { splitHostsOf } from '../reports/failures/split-hosts.js';
import { listed } from '../words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';

/** One mistyped rack makes two machines of one. Those that were split before are standing warnings. */
export function findNewlySplitHosts(before: Builder, after: Builder): Finding[] {
  const split = splitHostsOf(after);
  const known = new Map((split.length > 0 ? splitHostsOf(before) : []).map((host) => [host.host, host]));
  const breaking = split.filter(
    ({ host, brokenRules }) => brokenRules.length > (known.get(host)?.brokenRules.length ?? 0),
  );
  if (breaking.length > 0) {
    const rules = [
      ...new Set(breaking.flatMap(({ brokenRules }) => brokenRules.map((rule) => `"${describeRule(rule)}"`))),
    ];
    const message = `This breaks the rule ${listed(rules)}. ${describeSplitHosts(breaking, after.levels)}`;
    return finding('risky', 'HOST_BREAKS_RULE', message, { devices: breaking.flatMap(({ devices }) => devices) });
  }
  const fresh = before.ring ? split.filter(({ host }) => !known.has(host)) : [];
  return finding('doubtful', 'HOST_IN_TWO_ZONES', fresh.length > 0 && describeSplitHosts(fresh, after.levels), {
    devices: fresh.flatMap(({ devices }) => devices),
  });
}
