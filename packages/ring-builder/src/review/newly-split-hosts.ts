import type { Builder } from '../builder/builder.js';
import { describeSplitHosts } from '../cluster/consistency.js';
import { domainName } from '../cluster/domain-names.js';
import { describeRule } from '../cluster/rules.js';
import type { JudgedSplitHost } from '../reports/failures/split-hosts.js';
import { splitHostsOf } from '../reports/failures/split-hosts.js';
import { listed } from '../words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';
import type { Kind } from './policy.js';

/** One mistyped rack makes two machines of one. Those that were split before are standing warnings. */
export function findNewlySplitHosts(before: Builder, after: Builder): Finding[] {
  const split = splitHostsOf(after);
  const known = new Map((split.length > 0 ? splitHostsOf(before) : []).map((host) => [host.host, host]));
  const breaking = split.filter(
    ({ host, brokenRules }) => brokenRules.length > (known.get(host)?.brokenRules.length ?? 0),
  );
  const rules = new Set(breaking.flatMap(({ brokenRules }) => brokenRules.map((rule) => `"${describeRule(rule)}"`)));
  const placesOf = ({ devices }: JudgedSplitHost, { levels }: Builder): number =>
    new Set(devices.map((device) => domainName(device, 'host', levels))).size;
  const isWorse = (now: JudgedSplitHost): boolean => {
    const old = known.get(now.host);
    return !old || placesOf(now, after) > placesOf(old, before);
  };
  const fresh = before.ring ? split.filter((host) => !breaking.includes(host) && isWorse(host)) : [];
  const about = (kind: Kind, code: string, hosts: JudgedSplitHost[], lead = ''): Finding[] =>
    finding(kind, code, hosts.length > 0 && `${lead}${describeSplitHosts(hosts, after.levels)}`, {
      devices: hosts.flatMap(({ devices }) => devices),
    });
  return [
    ...about('risky', 'HOST_BREAKS_RULE', breaking, `This breaks the rule ${listed([...rules])}. `),
    ...about('doubtful', 'HOST_IN_TWO_ZONES', fresh),
  ];
}
