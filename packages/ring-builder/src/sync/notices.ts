import type { Builder } from '../builder/builder.js';
import { idsIn } from '../builder/builder.js';
import { addressOf } from '../cluster/device.js';
import { hostKey } from '../cluster/host.js';
import { describeRule } from '../cluster/rules.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { listed, quoted } from '../words.js';

/** A line that goes missing from a file is an edit too, and an easy one to make by mistake. */
export function warnOfOmissions(before: Builder, after: Builder): Warning[] {
  if (!before.ring || before === after) return [];
  const wasDraining = new Set(idsIn(before, 'retiring'));
  const drained = after.devices.filter(({ id, state }) => state === 'retiring' && !wasDraining.has(id));
  const rules = after.rules.map(describeRule);
  const dropped = before.rules.map(describeRule).filter((rule) => !rules.includes(rule));
  return warningsFrom({
    DEVICES_DRAINED: drained.length > 0 && `This drains ${listed(drained.map(addressOf))}.`,
    RULE_DROPPED: dropped.length > 0 && `This no longer holds: ${listed(dropped.map((rule) => `"${rule}"`))}.`,
    BUDGET_REMOVED: before.budget && !after.budget && 'The budget is gone, so nothing limits a round.',
    LOCK_SHORTENED:
      after.minPartHours < before.minPartHours &&
      `minPartHours falls from ${before.minPartHours} to ${after.minPartHours}.`,
  });
}

/** Account, container and object servers are different programs, and cannot listen on one port. */
export function warnOfSharedPorts(rings: { name: string; builder: Builder }[]): Warning[] {
  const users = new Map<string, { name: string; kind: string }>();
  for (const { name, builder } of rings) {
    const kind = /^(account|container|object)(-\d+)?$/.exec(name)?.[1];
    for (const { host, port } of kind ? builder.devices : []) {
      const key = `${hostKey(host)} ${port}`;
      const first = users.get(key);
      if (kind && !first) users.set(key, { name, kind });
      if (first && first.kind !== kind)
        return warningsFrom({
          PORT_SHARED: `Rings ${first.name} and ${name} both use port ${port} on ${quoted(host)}.`,
        });
    }
  }
  return [];
}
