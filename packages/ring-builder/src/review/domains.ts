import type { Device } from 'ring-reader/internal';
import { sharedLabelsAt } from '../analysis/failures/failure-domains.js';
import type { JudgedSplitHost } from '../analysis/failures/split-hosts.js';
import { splitHostsOf } from '../analysis/failures/split-hosts.js';
import type { Builder } from '../builder/builder.js';
import { departedOf } from '../builder/departed.js';
import { groupBy } from '../collections.js';
import { describeSplitHosts } from '../model/consistency.js';
import { labelNamesOf } from '../model/device.js';
import { domainName, domainTitle } from '../model/domain-names.js';
import { addedLevels, labelAt, levelsDownTo } from '../model/levels.js';
import type { Rule } from '../model/rules.js';
import { describeRule } from '../model/rules.js';
import type { FindingCode } from '../notices/catalogue.js';
import { printable } from '../text/safe-text.js';
import { say, setter } from '../text/wording.js';
import { counted, listed, pluralOf } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding, needsConsent, waivedIf } from './finding.js';
import type { RenameTest } from './renames.js';

/** Mistakes that put devices in the wrong failure domain. */
export function judgeDomains(before: Builder, after: Builder, isRenamed: RenameTest): Finding[] {
  const fresh = findNewDomains(before, after, isRenamed);
  return [
    ...fresh,
    ...(fresh.some(needsConsent) ? [] : findNewLabels(before, after, isRenamed)),
    ...finding('LABEL_IS_NO_LEVEL', describeSpareLabels(before, after), {
      wayOut: say`Add it with ${setter('levels')}.`,
    }),
    ...finding('LABEL_UNDER_SEVERAL_PARENTS', describeSharedLabels(before, after)),
    ...findNewlySplitHosts(before, after),
  ];
}

/** One typo makes a new domain, and spread then gives it a replica of every partition. */
function findNewDomains(before: Builder, after: Builder, isRenamed: RenameTest): Finding[] {
  if (!after.ring) return [];
  const findings: Finding[] = [];
  for (const level of after.levels.slice(0, after.levels.indexOf('zone') + 1)) {
    const nameOf = (device: Device): string => domainName(device, level, after.levels);
    // Devices that are getting their first label make no new domain.
    const placed = before.devices.filter((device) =>
      levelsDownTo(after.levels, level).every((name) => labelAt(device, name)),
    );
    if (placed.length < before.devices.length || !before.levels.includes(level)) break;
    // The zones of a new region get no finding of their own.
    const known = new Set(
      [...placed, ...departedOf(before), ...findings.flatMap(({ devices }) => devices)].map(nameOf),
    );
    const fresh = groupBy(
      after.devices.filter((device) => !known.has(nameOf(device))),
      nameOf,
    );
    if (fresh.size === 0) continue;
    const names = Array.from(
      fresh.values(),
      (devices) => `${domainTitle(devices[0], level, after.levels)} (${counted(devices.length, 'device')})`,
    );
    const cause = `This adds the new ${fresh.size > 1 ? pluralOf(level) : level} ${listed(names)}.`;
    const wayOut = say`Spread may give it a replica of every partition, so check the spelling${{ commands: ', and `plan` before you rebalance', file: '' }}.`;
    const devices = [...fresh.values()].flat();
    const waiver = waivedIf(devices.every((device) => isRenamed(device, level)));
    findings.push(...finding('NEW_DOMAIN', cause, { wayOut, devices, ...waiver }));
  }
  return findings;
}

/** New racks are everyday, but old disks that turn up in one are more likely a typo. */
function findNewLabels(before: Builder, after: Builder, isRenamed: RenameTest): Finding[] {
  const known = new Map(before.devices.map((device) => [device.id, device]));
  for (const level of after.ring ? addedLevels(after.levels) : []) {
    const labels = new Set(before.devices.map((device) => labelAt(device, level)));
    const moved = after.devices.filter((device) => {
      const old = known.get(device.id);
      const isNewLabel = labelAt(device, level) !== '' && !labels.has(labelAt(device, level));
      return old && labelAt(old, level) && isNewLabel && !isRenamed(device, level);
    });
    if (moved.length === 0) continue;
    const names = [...new Set(moved.map((device) => domainTitle(device, level, after.levels)))];
    const cause = `This puts ${counted(moved.length, 'existing device')} in the new ${names.length > 1 ? pluralOf(level) : level} ${listed(names)}.`;
    const wayOut = `Check the spelling: one ${level} under two names can hold copies that seem to be apart.`;
    return finding('NEW_DOMAIN', cause, { kind: 'note', wayOut, devices: moved });
  }
  return [];
}

function describeSpareLabels(before: Builder, after: Builder): string | false {
  const known = [...after.levels, ...labelNamesOf(before.devices)];
  const spare = labelNamesOf(after.devices).filter((name) => !known.includes(name));
  return spare.length > 0 && `The label ${listed(spare)} is not a level, so it keeps no replicas apart.`;
}

/** A rule counts power feed A of one rack and power feed A of the next as two domains, though they may fail as one. */
function describeSharedLabels(before: Builder, after: Builder): string {
  const sharedIn = ({ devices, levels }: Builder, { level, where, max }: Rule): string[] => {
    if (max === undefined) return [];
    const covered = devices.filter((device) =>
      Object.entries(where ?? {}).every(([name, label]) => labelAt(device, name) === label),
    );
    return sharedLabelsAt(covered, level, levels);
  };
  const known = before.rules.map(describeRule);
  const sentences = after.rules.flatMap((rule) => {
    const labels = sharedIn(after, rule).map(printable);
    if (labels.length === 0 || (known.includes(describeRule(rule)) && sharedIn(before, rule).length > 0)) return [];
    const parent = after.levels[after.levels.indexOf(rule.level) - 1];
    return `The rule "${describeRule(rule)}" counts ${rule.level} ${listed(labels)} as separate in each ${parent}. \`risk\` shows what happens if those of one name fail together.`;
  });
  return sentences.join(' ');
}

/** One mistyped rack makes a machine count as two hosts. A host that was split already has a standing warning instead. */
function findNewlySplitHosts(before: Builder, after: Builder): Finding[] {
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
  const about = (code: FindingCode, hosts: JudgedSplitHost[], lead = ''): Finding[] =>
    finding(code, hosts.length > 0 && [lead, describeSplitHosts(hosts, after.levels)], {
      devices: hosts.flatMap(({ devices }) => devices),
    });
  return [
    ...about('HOST_BREAKS_RULE', breaking, `This breaks the rule ${listed([...rules])}. `),
    ...about('HOST_IN_TWO_ZONES', fresh),
  ];
}
