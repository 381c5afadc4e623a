import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import { describeLoss, warnOfStranded } from '../analysis/failures/data-loss.js';
import type { Builder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { idsWhere, isDead } from '../builder/health.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { named } from '../model/device.js';
import { warnOfUnservedNames } from '../model/swift-names.js';
import { say } from '../text/wording.js';
import type { Changes } from './changes.js';
import { changesBetween } from './changes.js';
import { judgeCuts } from './cuts.js';
import { judgeDomains } from './domains.js';
import { findImplausibleWeights, findUnusualChanges } from './everyday.js';
import type { Finding } from './finding.js';
import { asFindings, finding } from './finding.js';
import { judgeIdentities } from './identity.js';
import { judgeRows } from './rows.js';
import { findShorterLocks, judgeSettings } from './settings-edits.js';

export interface ReviewOptions extends ClockOptions {
  /** Set if a ring is made of the result at once, so that deaths which were pending before count too. */
  isPublishing?: boolean;
  /** Set if a cluster file made the change, and has no `minPartHours`. */
  isLockUnsaid?: boolean;
  /** The inventory that made the change, if one did. */
  inventory?: readonly InventoryDevice[];
}

/** All that there is to say about the way from one builder to another. It solves nothing, so it is quick. */
export function reviewChange(before: Builder, after: Builder, options: ReviewOptions = {}): Finding[] {
  const { inventory } = options;
  const hasDeaths = options.isPublishing || String(idsWhere(after, isDead)) !== String(idsWhere(before, isDead));
  const now = secondsOf(options.now);
  const changes = changesBetween(before, after);
  return [
    ...(hasDeaths ? judgeDeaths(after, now) : []),
    ...(inventory ? judgeRows(before, after, inventory, changes, now) : []),
    ...(before === after ? [] : judgeEdits(before, after, changes, now)),
    ...findShorterLocks(before, after, now, options.isLockUnsaid),
  ];
}

function judgeEdits(before: Builder, after: Builder, changes: Changes, now: number): Finding[] {
  const implausible = findImplausibleWeights(before, after);
  return [
    ...judgeCuts(before, after, changes),
    ...findUnusualChanges(
      before,
      after,
      withoutWeightsOf(
        implausible.flatMap(({ devices }) => devices),
        changes,
      ),
    ),
    ...implausible,
    ...judgeDomains(before, after),
    ...judgeIdentities(before, after, now),
    ...judgeSettings(before, after),
    ...judgeDrains(before, changes),
    ...judgeNames(before, after),
  ];
}

/** A slip in a weight is told once, and has the same id whether its disk is new or not. */
function withoutWeightsOf(told: readonly Device[], changes: Changes): Changes {
  const byId = indexById(told);
  const fields = changes.fields.map((change) =>
    change.field === 'weight' ? { ...change, devices: change.devices.filter(({ id }) => !byId[id]) } : change,
  );
  return { ...changes, fields };
}

/** What the devices that await removal as dead take with them. */
function judgeDeaths(builder: Builder, now: number): Finding[] {
  const devices = builder.devices.filter(isDead);
  if (devices.length === 0) return [];
  return [
    ...finding('dataLoss', 'DATA_LOSS', describeLoss(builder)),
    ...asFindings('note', warnOfStranded(builder, now)),
  ].map((found) => ({ ...found, devices }));
}

/** Of the names that Swift's servers get for the first time. */
function judgeNames(before: Builder, after: Builder): Finding[] {
  if (after.swiftFormat === null) return [];
  const told = indexById(before.swiftFormat === null ? [] : before.devices);
  const fresh = after.devices.filter((device) => !isDead(device) && told[device.id]?.device !== device.device);
  return asFindings('note', warnOfUnservedNames(fresh));
}

function judgeDrains({ ring }: Builder, { drained: devices }: Changes): Finding[] {
  const cause = ring && devices.length > 0 && say`This drains ${named(devices, 5)}.`;
  return finding('everyday', 'DEVICES_DRAINED', cause, { devices });
}
