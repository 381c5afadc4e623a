import type { Device } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { withTakenBack } from '../../builder/departed.js';
import type { DeviceChanges } from '../../builder/device-changes.js';
import { changedDevices, differingFields, differingLabels, isRingField } from '../../builder/device-changes.js';
import type { BuilderDevice } from '../../builder/health.js';
import { healthChangesOf, isDead, isInService } from '../../builder/health.js';
import { type DeviceField, deviceName } from '../../model/device.js';
import { domainTitle } from '../../model/domain-names.js';
import { labelAt } from '../../model/levels.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { amount, listed, quoted } from '../../text/words.js';
import { firstOf, linesOf } from './text-layout.js';

const MOST_LINES = 10;
const SIGNS = { added: '+', removed: '-', changed: '~' };

/** What one command did to a builder's devices. */
export interface Edits {
  added: BuilderDevice[];
  updated: { before: BuilderDevice; after: BuilderDevice }[];
  /** No longer in the inventory. */
  drained: BuilderDevice[];
  /** Dead, or dropped before any ring had them. */
  removed: BuilderDevice[];
}

export function editsBetween(old: Builder, edited: Builder): Edits {
  const edits: Edits = { added: [], updated: [], drained: [], removed: [] };
  for (const { before, after } of changedDevices(withTakenBack(old.devices, edited), edited.devices)) {
    if (!before || !after) edits[after ? 'added' : 'removed'].push((after ?? before) as BuilderDevice);
    else if (before.state === after.state || isInService(after)) edits.updated.push({ before, after });
    else edits[isDead(after) ? 'removed' : 'drained'].push(after);
  }
  return edits;
}

export function editsText({ added, updated, drained, removed }: Edits): string[] {
  const notesOn = (before: BuilderDevice, after: BuilderDevice): string[] =>
    linesOf(...healthChangesOf(before, after), before.serial !== after.serial && `serial ${after.serial}`);
  const groups = {
    added: added.map((device) => `+ ${describeAdded(device)}`),
    changed: updated.map(({ before, after }) => `~ ${describeChanged(before, after, notesOn(before, after))}`),
    'to drain': drained.map((device) => `- ${deviceName(device)} is drained, and leaves the ring once it is empty`),
    removed: removed.map((device) => `- ${deviceName(device)}`),
  };
  const counts = Object.entries(groups).flatMap(([kind, lines]) =>
    lines.length > 0 ? `${amount(lines.length)} ${kind}` : [],
  );
  return [...Object.values(groups).flatMap((lines) => firstOf(lines, MOST_LINES)), `Devices: ${counts.join(', ')}.`];
}

export function deviceChangesText(
  { added, removed, changed }: DeviceChanges,
  most = MOST_LINES,
  marks = SIGNS,
): string[] {
  const groups = [
    added.map((device) => `${marks.added} ${describeAdded(device)}`),
    removed.map((device) => `${marks.removed} ${deviceName(device)}`),
    changed.map(({ before, after }) => `${marks.changed} ${describeChanged(before, after)}`),
  ];
  return groups.flatMap((lines) => firstOf(lines, most));
}

function describeAdded(device: Device): string {
  const labels = Object.entries(device.labels).map((label) => `, ${label.join(' ')}`);
  return `${deviceName(device)} in ${domainTitle(device, 'zone')}${labels.join('')}, weight ${device.weight}`;
}

function describeChanged(before: Device, after: Device, notes: string[] = []): string {
  const shown = (device: Device, field: DeviceField): string =>
    field === 'meta' ? quoted(device.meta) : String(device[field]);
  const changes = differingFields(before, after)
    .filter(isRingField)
    .flatMap((field) =>
      field === 'labels'
        ? differingLabels(before, after).map(
            (name) => `${name} ${labelAt(before, name) || 'none'} → ${labelAt(after, name) || 'none'}`,
          )
        : `${field} ${shown(before, field)} → ${shown(after, field)}`,
    );
  return `${deviceName(after)}: ${[...notes, ...changes].join(', ')}`;
}

export function warnOfRevivals({ updated }: Edits): Warning[] {
  const revived = updated.filter(({ before, after }) => isDead(before) && isInService(after));
  return warningsFrom({
    REMOVAL_UNDONE:
      revived.length > 0 && `This takes back the removal of ${listed(revived.map(({ after }) => deviceName(after)))}.`,
  });
}

export function closingOfEdit(path: string, isDryRun: boolean): string {
  return isDryRun ? 'Nothing was written.' : `To write the ring: ring-builder rebalance ${path}`;
}
