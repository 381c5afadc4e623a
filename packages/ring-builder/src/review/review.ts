import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import { describeLoss, warnOfStranded } from '../analysis/failures/data-loss.js';
import type { Builder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { recentWeightTest } from '../builder/former-devices.js';
import { idsWhere, isDead } from '../builder/health.js';
import type { Match } from '../builder/match-inventory.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { warnOfUnservedNames } from '../model/swift-names.js';
import type { Changes } from './changes.js';
import { changesBetween } from './changes.js';
import { judgeCuts } from './cuts.js';
import { judgeDomains } from './domains.js';
import { findUnusualChanges, type Harmless } from './everyday.js';
import type { Finding } from './finding.js';
import { asNotes, finding } from './finding.js';
import { judgeIdentities } from './identity.js';
import { renameTest } from './renames.js';
import { judgeRows } from './rows.js';
import { findShorterLocks, judgeSettings } from './settings-edits.js';
import { findImplausibleWeights } from './weights.js';

export interface ReviewOptions extends ClockOptions {
  /** Set if a ring is made of the result at once, so that deaths which were pending before count too. */
  isPublishing?: boolean;
  /** Set if a cluster file made the change, and has no `minPartHours`. */
  isLockUnsaid?: boolean;
  /** The inventory that made the change, if one did. */
  inventory?: readonly InventoryDevice[];
  /** Which of its rows is which disk, if that has been worked out already. */
  match?: Match;
  /** The rows of all rings, if that inventory is one ring's part of them. */
  allRows?: readonly InventoryDevice[];
}

/** The findings about the change from one builder to another. It does not run the solver, so it is quick. */
export function reviewChange(before: Builder, after: Builder, options: ReviewOptions = {}): Finding[] {
  const { inventory, allRows = inventory } = options;
  const hasDeaths = options.isPublishing || String(idsWhere(after, isDead)) !== String(idsWhere(before, isDead));
  const now = secondsOf(options.now);
  const changes = changesBetween(before, after);
  return [
    ...(hasDeaths ? judgeDeaths(after, now) : []),
    ...(inventory ? judgeRows(before, after, inventory, changes, now, options.match) : []),
    ...(before === after ? [] : judgeEdits(before, after, changes, now, allRows)),
    ...findShorterLocks(before, after, now, options.isLockUnsaid),
  ];
}

function judgeEdits(
  before: Builder,
  after: Builder,
  changes: Changes,
  now: number,
  rows: readonly InventoryDevice[] | undefined,
): Finding[] {
  const harmless: Harmless = {
    isRecentWeight: recentWeightTest(before, now),
    isRenamed: renameTest(before, after, rows),
  };
  const implausible = findImplausibleWeights(before, after, changes, harmless);
  return [
    ...judgeCuts(before, after, changes),
    ...findUnusualChanges(
      before,
      after,
      withoutWeightsOf(
        implausible.flatMap(({ devices }) => devices),
        changes,
      ),
      harmless,
    ),
    ...implausible,
    ...judgeDomains(before, after, harmless.isRenamed),
    ...judgeIdentities(before, after, now),
    ...judgeSettings(before, after),
    ...judgeNames(before, after),
  ];
}

/** An implausible weight is reported once, and has the same id whether its disk is new or not. */
function withoutWeightsOf(told: readonly Device[], changes: Changes): Changes {
  const byId = indexById(told);
  const fields = changes.fields.map((change) =>
    change.field === 'weight' ? { ...change, devices: change.devices.filter(({ id }) => !byId[id]) } : change,
  );
  return { ...changes, fields };
}

/** The data that is lost, or put at risk, with the dead devices that are still in the ring. */
function judgeDeaths(builder: Builder, now: number): Finding[] {
  const devices = builder.devices.filter(isDead);
  if (devices.length === 0) return [];
  return [...finding('DATA_LOSS', describeLoss(builder)), ...asNotes(warnOfStranded(builder, now))].map((found) => ({
    ...found,
    devices,
  }));
}

/** Warns of new device names that Swift's servers would refuse. */
function judgeNames(before: Builder, after: Builder): Finding[] {
  if (after.swiftFormat === null) return [];
  const told = indexById(before.swiftFormat === null ? [] : before.devices);
  const fresh = after.devices.filter((device) => !isDead(device) && told[device.id]?.device !== device.device);
  return asNotes(warnOfUnservedNames(fresh));
}
