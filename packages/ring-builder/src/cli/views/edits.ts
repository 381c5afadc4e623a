import type { Device } from 'ring-reader/internal';
import { type Builder, type BuilderDevice, isDown } from '../../builder/builder.js';
import { DEVICE_FIELDS, type DeviceField, deviceName, labelNamesOf } from '../../cluster/device.js';
import { domainTitle } from '../../cluster/domain-names.js';
import { labelAt } from '../../cluster/levels.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import type { DeviceChanges } from '../../reports/difference/device-changes.js';
import { amount, listed, quoted } from '../../words.js';
import { firstOf } from './text-layout.js';

const MOST_LINES = 10;

/** What one command did to a builder's devices. */
export interface Edits {
  added: BuilderDevice[];
  updated: { before: BuilderDevice; after: BuilderDevice }[];
  /** No longer in the inventory. */
  drained: BuilderDevice[];
  /** Dead, or dropped before any ring had them. */
  removed: BuilderDevice[];
}

export function editsBetween(before: Builder, after: Builder): Edits {
  const old = new Map(before.devices.map((device) => [device.id, device]));
  const edits: Edits = { added: [], updated: [], drained: [], removed: [] };
  for (const device of after.devices) {
    const known = old.get(device.id);
    old.delete(device.id);
    if (!known) edits.added.push(device);
    else if (known.state !== device.state && device.state !== 'active') {
      edits[device.state === 'removed' ? 'removed' : 'drained'].push(device);
    } else if (known !== device) edits.updated.push({ before: known, after: device });
  }
  return { ...edits, removed: [...edits.removed, ...old.values()] };
}

export function editsText({ added, updated, drained, removed }: Edits): string[] {
  const groups = {
    added: added.map(addedLine),
    changed: updated.map(({ before, after }) =>
      changedLine(before, after, [
        ...(before.state === after.state ? [] : ['back in service']),
        ...(isDown(before) === isDown(after) ? [] : [isDown(after) ? 'down' : 'back up']),
        ...(before.serial === after.serial ? [] : [`serial ${after.serial}`]),
      ]),
    ),
    'to drain': drained.map((device) => `- ${deviceName(device)} is drained, and leaves the ring once it is empty`),
    removed: removed.map(removedLine),
  };
  const counts = Object.entries(groups).flatMap(([kind, lines]) =>
    lines.length > 0 ? `${amount(lines.length)} ${kind}` : [],
  );
  return [...Object.values(groups).flatMap((lines) => firstOf(lines, MOST_LINES)), `Devices: ${counts.join(', ')}.`];
}

export function deviceChangesText({ added, removed, changed }: DeviceChanges, most = MOST_LINES): string[] {
  const groups = [
    added.map(addedLine),
    removed.map(removedLine),
    changed.map(({ before, after }) => changedLine(before, after)),
  ];
  return groups.flatMap((lines) => firstOf(lines, most));
}

function addedLine(device: Device): string {
  const labels = Object.entries(device.labels).map((label) => `, ${label.join(' ')}`);
  return `+ ${deviceName(device)} in ${domainTitle(device, 'zone')}${labels.join('')}, weight ${device.weight}`;
}

function removedLine(device: Device): string {
  return `- ${deviceName(device)}`;
}

function changedLine(before: Device, after: Device, notes: string[] = []): string {
  const shown = (device: Device, field: DeviceField): string =>
    field === 'meta' ? quoted(device.meta) : String(device[field]);
  const changes = DEVICE_FIELDS.filter((field) => before[field] !== after[field]).map(
    (field) => `${field} ${shown(before, field)} → ${shown(after, field)}`,
  );
  for (const name of labelNamesOf([before, after])) {
    const [from, to] = [before, after].map((device) => labelAt(device, name) || 'none');
    if (from !== to) changes.push(`${name} ${from} → ${to}`);
  }
  return `~ ${deviceName(after)}: ${[...notes, ...changes].join(', ')}`;
}

export function warnOfRevivals({ updated }: Edits): Warning[] {
  const revived = updated.filter(({ before, after }) => before.state === 'removed' && after.state === 'active');
  return warningsFrom({
    REMOVAL_UNDONE:
      revived.length > 0 && `This takes back the removal of ${listed(revived.map(({ after }) => deviceName(after)))}.`,
  });
}
