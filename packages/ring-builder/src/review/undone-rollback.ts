import type { Device } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { DEVICE_NOTES } from '../builder/device-notes.js';
import { builderFromRing } from '../builder/from-ring.js';
import { isInService } from '../builder/health.js';
import { compareSettings, differingSettings } from '../builder/settings.js';
import { diskKey } from '../cluster/device.js';
import type { FieldChange } from './changes.js';
import { changesBetween, valueIn } from './changes.js';
import type { Finding } from './finding.js';
import { finding, fingerprintOf, settingTie } from './finding.js';

/** Opens the summary of a version that `sync` made while it held all else back. */
export const REPAIRS_ONLY = 'repairs only';

/** The version that a rollback made, if only repairs have been published since. */
export function standingRollbackOf({ log }: Builder): number | undefined {
  const last = log.findLast(({ summary }) => !summary.startsWith(REPAIRS_ONLY));
  return last?.action === 'rollback' ? last.version : undefined;
}

/** `undone` is the ring that the rollback replaced. Where the history lacks it, any edit may be the one that undoes it. */
export function findUndoneRollback(before: Builder, after: Builder, undone: PublishedRing | undefined): Finding[] {
  const version = standingRollbackOf(before);
  if (version === undefined) return [];
  const { added, restored, drained, fields } = changesBetween(before, after);
  const old = undone && builderFromRing(undone);
  const oldDisks = new Map(old?.devices.map((device) => [diskKey(device), device]));
  const served = new Set(old?.devices.filter(isInService).map(diskKey));
  const wasInService = (device: Device): boolean => served.has(diskKey(device));
  const hadValue = (change: FieldChange, device: Device): boolean => {
    const known = oldDisks.get(diskKey(device));
    return known !== undefined && valueIn(known, change) === change.to;
  };
  const published = fields.filter(({ field }) => !DEVICE_NOTES.some((note) => note === field));
  const devices = [
    ...[...added, ...restored].filter((device) => !old || wasInService(device)),
    ...drained.filter((device) => !old || !wasInService(device)),
    ...published.flatMap((change) => change.devices.filter((device) => !old || hadValue(change, device))),
  ];
  const settings = compareSettings(before, after)
    .map(({ setting }) => setting)
    .filter((setting) => !old || !differingSettings(old, after).includes(setting));
  const message = `This ${old ? 'undoes' : 'may undo'} the rollback that made version ${version}. To keep the rollback, take the change out of the file as well.`;
  return finding('doubtful', 'ROLLBACK_UNDONE', devices.length + settings.length > 0 && message, {
    devices,
    subject: `${fingerprintOf(devices)} ${JSON.stringify(settings.map((setting) => after[setting]))}`,
    ties: ['ROLLBACK_UNDONE', ...devices.map(diskKey), ...settings.map(settingTie)],
  });
}
