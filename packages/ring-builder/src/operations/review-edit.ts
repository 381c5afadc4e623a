import type { Device } from 'ring-reader/internal';
import type { Builder, BuilderDevice } from '../builder/builder.js';
import { cellCountOf, idsIn } from '../builder/builder.js';
import type { ClockOptions } from '../builder/locks.js';
import { secondsOf } from '../builder/locks.js';
import { publishedTerms, tryLayout, wantedTerms } from '../builder/to-terms.js';
import { addressOf, diskKey, labelNamesOf } from '../cluster/device.js';
import { domainName, domainTitle } from '../cluster/domain-names.js';
import { hostKey } from '../cluster/host.js';
import { addedLevels, labelAt, levelsDownTo } from '../cluster/levels.js';
import { groupBy } from '../collections.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { findCuts } from '../reports/difference/review.js';
import { warnOfLoss } from '../reports/failures/outages.js';
import { outlooksOfEdit } from '../reports/failures/outlook.js';
import { warnOfStranded } from '../reports/failures/stranded.js';
import { warnOfIdleRules } from '../reports/state/trade-offs.js';
import { printable } from '../safe-text.js';
import { counted, listed, pluralOf } from '../words.js';
import { IF_CODED } from './data-loss.js';
import { returningDisks } from './dead-disks.js';

/** What an operator should hear about an edit at once, before any ring is written. It solves nothing, so it is quick. */
export function reviewEdit(before: Builder, after: Builder, { now }: ClockOptions = {}): Warning[] {
  if (before === after) return [];
  return [
    ...warnOfDeaths(before, after, secondsOf(now)),
    ...warnOfNewTerms(before, after),
    ...warningsFrom({
      NEW_DOMAIN: describeNewDomains(before, after) ?? describeNewLabels(before, after),
      CODE_CHANGED:
        after.ring &&
        before.erasureCode !== null &&
        after.erasureCode !== before.erasureCode &&
        `The erasure code goes from ${before.erasureCode} to ${after.erasureCode ?? 'none'}, but no stored data changes with it. Unless the old one was a mistake, \`risk\` and the guard against data loss are now wrong.`,
      DEAD_DISK_RETURNS: describeReturningDisks(before, after),
      HOST_RENUMBERED: describeRenumberedHosts(before, after),
      DISK_UNDER_TWO_PORTS: describeNamesakes(before, after),
      LABEL_IS_NO_LEVEL: describeSpareLabels(before, after),
      REPLICAS_REINDEXED:
        after.ring &&
        after.erasureCode === null &&
        after.replicas < before.replicas &&
        cellCountOf(after) < after.ring.table.cellCount &&
        `A lower replica count closes the gaps that it leaves, which gives some replicas another index. ${IF_CODED}`,
    }),
  ];
}

function warnOfDeaths(before: Builder, after: Builder, now: number): Warning[] {
  if (String(idsIn(after, 'removed')) === String(idsIn(before, 'removed'))) return [];
  return [...warnOfLoss(after), ...warnOfStranded(after, now)];
}

function describeReturningDisks(before: Builder, after: Builder): string | false {
  const returning = returningDisks(before, after);
  return (
    returning.length > 0 &&
    `This adds ${listed(returning.map(addressOf))} again, after ${returning.length > 1 ? 'they were' : 'it was'} removed as dead. Unless a new disk is in its place, run \`discard\`, and give it the state "failed" in the inventory.`
  );
}

function warnOfNewTerms(before: Builder, after: Builder): Warning[] {
  if (!after.ring && after.rules.length + addedLevels(after.levels).length === 0) return [];
  const { layout, obstacles } = tryLayout(wantedTerms(after));
  // A cluster that is still being entered is short of devices for a while.
  if (!layout)
    return after.ring
      ? obstacles
      : obstacles.filter(({ code }) => code !== 'TOO_FEW_DEVICES' && after.devices.length > 0);
  const idle = before.rules === after.rules ? [] : warnOfIdleRules(layout);
  if (!after.ring) return idle;
  const old = tryLayout(wantedTerms(before)).layout ?? tryLayout(publishedTerms(after.ring)).layout;
  return [...(old ? findCuts(...outlooksOfEdit(old, layout)) : []), ...idle];
}

/** One slip of a finger makes a domain, and spread then gives it a replica of everything. */
function describeNewDomains(before: Builder, after: Builder): string | undefined {
  if (!after.ring) return undefined;
  for (const level of after.levels.slice(0, after.levels.indexOf('zone') + 1)) {
    const nameOf = (device: Device): string => domainName(device, level, after.levels);
    // Devices that are getting their first label make no new domain.
    const placed = before.devices.filter((device) =>
      levelsDownTo(after.levels, level).every((name) => labelAt(device, name)),
    );
    if (placed.length < before.devices.length || !before.levels.includes(level)) return undefined;
    const known = new Set(placed.map(nameOf));
    const fresh = groupBy(
      after.devices.filter((device) => !known.has(nameOf(device))),
      nameOf,
    );
    if (fresh.size === 0) continue;
    const names = Array.from(
      fresh.values(),
      (devices) => `${domainTitle(devices[0], level, after.levels)} (${counted(devices.length, 'device')})`,
    );
    return `This adds the new ${fresh.size > 1 ? pluralOf(level) : level} ${listed(names)}. Spread may give it a replica of every partition, so check the spelling, and \`plan\` before you rebalance.`;
  }
  return undefined;
}

/** New racks are everyday, but old disks that turn up in one are more likely a slip. */
function describeNewLabels(before: Builder, after: Builder): string | undefined {
  const known = new Map(before.devices.map((device) => [device.id, device]));
  for (const level of after.ring ? addedLevels(after.levels) : []) {
    const labels = new Set(before.devices.map((device) => labelAt(device, level)));
    const moved = after.devices.filter((device) => {
      const old = known.get(device.id);
      return old && labelAt(old, level) && labelAt(device, level) && !labels.has(labelAt(device, level));
    });
    if (moved.length === 0) continue;
    const names = [...new Set(moved.map((device) => domainTitle(device, level, after.levels)))];
    return `This puts ${counted(moved.length, 'existing device')} in the new ${names.length > 1 ? pluralOf(level) : level} ${listed(names)}. Check the spelling: one ${level} under two names can hold copies that seem to be apart.`;
  }
  return undefined;
}

/** All of a host's disks leave, and a new host in the same zone has disks of the same names. */
export function describeRenumberedHosts(before: Builder, after: Builder): string | undefined {
  const isActive = ({ state }: BuilderDevice): boolean => state === 'active';
  const [oldHosts, hosts] = [before, after].map(({ devices }) =>
    groupBy(devices.filter(isActive), ({ host }) => hostKey(host)),
  );
  const draining = new Set(idsIn(after, 'retiring'));
  const shapeOf = (disks: Device[]): string =>
    JSON.stringify([disks[0].region, disks[0].zone, ...disks.map(({ device }) => device).sort()]);
  const known = new Set(before.devices.map(({ host }) => hostKey(host)));
  const arrivals = groupBy(
    [...hosts].filter(([host]) => !known.has(host)),
    ([, disks]) => shapeOf(disks),
  );
  const pairs = [...oldHosts].flatMap(([host, disks]) => {
    const arrival = disks.every(({ id }) => draining.has(id)) && arrivals.get(shapeOf(disks))?.shift();
    return arrival ? { from: printable(host), to: printable(arrival[0]) } : [];
  });
  if (pairs.length === 0) return undefined;
  const commands = pairs.map(({ from, to }) => `\`ring-builder set-info BUILDER host=${from} --host ${to} --yes\``);
  const subject = listed(pairs.map(({ from, to }) => `${from} seems to have become ${to}`));
  return `Host ${subject}. As it is, all of its data is copied to the new address. If these are the same disks, run ${listed(commands)}.`;
}

function describeNamesakes(before: Builder, after: Builder): string | false {
  const namesakesIn = ({ devices }: Builder): string[] =>
    [
      ...groupBy(
        devices.filter(({ state }) => state === 'active'),
        diskKey,
      ).values(),
    ]
      .filter(({ length }) => length > 1)
      .map((twins) => twins.map(addressOf).join(' and '));
  const now = namesakesIn(after);
  const known = new Set(now.length > 0 ? namesakesIn(before) : []);
  const fresh = now.filter((twins) => !known.has(twins));
  return (
    fresh.length > 0 &&
    `One host and device name stand under more than one port: ${fresh.slice(0, 3).join('; ')}. If that is one disk, its weight counts twice.`
  );
}

function describeSpareLabels(before: Builder, after: Builder): string | false {
  const known = [...after.levels, ...labelNamesOf(before.devices)];
  const spare = labelNamesOf(after.devices).filter((name) => !known.includes(name));
  return (
    spare.length > 0 &&
    `The label ${listed(spare)} is not a level, so it keeps no replicas apart. Add it with \`set-levels\`.`
  );
}
