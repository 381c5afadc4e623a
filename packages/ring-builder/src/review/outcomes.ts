import { indexById } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { compareSettings } from '../builder/settings.js';
import { diskKey } from '../cluster/device.js';
import type { Changes } from './changes.js';
import { judgeShares } from './cuts.js';
import type { Finding } from './finding.js';
import { fingerprintOf, settingTie } from './finding.js';

/** A change of these moves no replica. */
const IDLE: readonly string[] = ['meta', 'serial', 'downSince', 'device', 'port', 'replicationHost', 'replicationPort'];

/**
 * A cut in safety or capacity comes of all the edits together, so consent to it covers just those edits. A disk that
 * dies meanwhile is not among them, unless deaths alone need consent: it must not void a consent that is being reviewed.
 */
export function asOutcomes(findings: readonly Finding[], before: Builder, after: Builder, changes: Changes): Finding[] {
  if (findings.every(({ needs }) => needs !== 'consent')) return [...findings];
  const { added, swaps, died, drained, restored } = changes;
  const fields = changes.fields.filter(({ field, isLabel }) => isLabel || !IDLE.includes(field));
  const settings = compareSettings(before, after);
  const resized = swaps.filter(({ old, fresh }) => old.weight !== fresh.weight).map(({ fresh }) => fresh);
  const edited = [...added, ...resized, ...drained, ...restored, ...fields.flatMap(({ devices }) => devices)];
  const countsDeaths = edited.length + settings.length === 0 || needConsentAlone(before, died);
  const devices = countsDeaths ? [...edited, ...died] : edited;
  const subject = JSON.stringify([fingerprintOf(devices), settings]);
  const ties = ['outcome', ...devices.map(diskKey), ...settings.map(({ setting }) => settingTie(setting))];
  return findings.map((found) => ({ ...found, subject, ties }));
}

function needConsentAlone(before: Builder, died: readonly BuilderDevice[]): boolean {
  const dead = indexById(died);
  const after = { ...before, devices: before.devices.map((device) => dead[device.id] ?? device) };
  return died.length > 0 && judgeShares(before, after).some(({ needs }) => needs === 'consent');
}
