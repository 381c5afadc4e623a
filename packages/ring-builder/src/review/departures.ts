import type { Builder } from '../builder/builder.js';
import { idsWhere, isDead, isDraining, isLiving } from '../builder/health.js';
import { addressOf } from '../cluster/device.js';
import { sum } from '../collections.js';
import { warnOfLoss, warnOfStranded } from '../reports/failures/data-loss.js';
import { counted, listed, percent } from '../words.js';
import type { Finding } from './finding.js';
import { asFindings, finding } from './finding.js';

const MOST_UNCONFIRMED_DRAIN = 0.25;

/** What the devices that await removal as dead take with them. */
export function judgeDeaths(builder: Builder, now: number): Finding[] {
  const devices = builder.devices.filter(isDead);
  if (devices.length === 0) return [];
  return [...asFindings('dataLoss', warnOfLoss(builder)), ...asFindings('note', warnOfStranded(builder, now))].map(
    (found) => ({ ...found, devices }),
  );
}

export function judgeDrains(before: Builder, after: Builder): Finding[] {
  const wasDraining = new Set(idsWhere(before, isDraining));
  const devices = after.devices.filter(isDraining).filter(({ id }) => !wasDraining.has(id));
  const message = before.ring && devices.length > 0 && `This drains ${listed(devices.map(addressOf))}.`;
  return finding('everyday', 'DEVICES_DRAINED', message, { devices });
}

/** Counts what leaves, whatever arrives: a file of other disks may well have the same weight. */
export function findLargeDrain(before: Builder, after: Builder): Finding[] {
  const staying = new Set(after.devices.filter(({ weight }) => weight > 0).map(({ id }) => id));
  const weighted = before.devices.filter((device) => isLiving(device) && device.weight > 0);
  const devices = weighted.filter(({ id }) => !staying.has(id));
  const part = sum(devices, ({ weight }) => weight) / sum(weighted, ({ weight }) => weight);
  if (!(part > MOST_UNCONFIRMED_DRAIN + 1e-9)) return [];
  const message = `This inventory would drain ${counted(devices.length, 'device')} with ${percent(part)} of the weight. Check that the file is whole.`;
  return finding('largeDrain', 'LARGE_DRAIN', message, { devices });
}
