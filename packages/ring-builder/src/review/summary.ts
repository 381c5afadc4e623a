import type { Builder } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import type { SettingName, Settings } from '../builder/settings.js';
import { describeSettingChange } from '../builder/settings.js';
import { groupBy, sum } from '../collections.js';
import { printable } from '../safe-text.js';
import { counted, listed, quoted } from '../words.js';
import type { FieldChange } from './changes.js';
import { changesBetween } from './changes.js';

// A change in words, such as "4 devices added" and "143 disks: port 6200 → 6020".

/** More values of one field than this are summed up. */
const MOST_VALUES = 3;

export function summarize(before: Builder, after: Builder): string[] {
  const { added, swaps, died, drained, restored, fields, settings } = changesBetween(before, after);
  const ofField = (name: string): FieldChange[] => fields.filter(({ field, isLabel }) => field === name && !isLabel);
  const devicesIn = (changes: FieldChange[]): BuilderDevice[] => changes.flatMap(({ devices }) => devices);
  const [downs, serials, corrections] = ['downSince', 'serial', 'correction'].map(ofField);
  const groups = {
    failed: died,
    swapped: swaps,
    added,
    draining: drained,
    'back in service': restored,
    down: devicesIn(downs.filter(({ from }) => from === undefined)),
    'back up': devicesIn(downs.filter(({ to }) => to === undefined)),
    'given a serial': devicesIn(serials),
    'corrected for fill': devicesIn(corrections),
  };
  const told = new Set([...downs, ...serials, ...corrections]);
  const others = groupBy(
    fields.filter((change) => !told.has(change)),
    ({ field }) => field,
  );
  return [
    ...(before.strict === after.strict ? [] : [`strict ${before.strict} → ${after.strict}`]),
    ...settings.map((setting) => describeSetting(setting, before, after)),
    ...Array.from(others.values(), describeFieldChanges),
    ...Object.entries(groups).flatMap(([what, { length }]) =>
      length > 0 ? `${counted(length, 'device')} ${what}` : [],
    ),
  ];
}

/** Of one field. */
export function describeFieldChanges(changes: readonly FieldChange[]): string {
  const [{ field }] = changes;
  const shown = (value: unknown): string => (field === 'meta' ? quoted(value) : printable(String(value ?? 'none')));
  const values = changes.map(({ from, to }) => `${shown(from)} → ${shown(to)}`);
  return `${counted(
    sum(changes, ({ devices }) => devices.length),
    'disk',
  )}: ${field} ${listed(values, MOST_VALUES)}`;
}

export function describeSetting(setting: SettingName, before: Settings, after: Settings): string {
  return describeSettingChange({ setting, before: before[setting], after: after[setting] }, '→');
}
