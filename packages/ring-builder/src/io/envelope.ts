import { Packr } from 'msgpackr/pack';
import { CHECKSUM_BYTES, crc32, type Device, damaged, type Fields, type Header } from 'ring-reader/internal';
import type { Settings } from '../builder/settings.js';
import { changeSettings, differingSettings, entryOf, SETTING_NAMES, settingsFrom } from '../builder/settings.js';
import { isValidWeight, labelNamesOf } from '../model/device.js';
import { labelAt } from '../model/levels.js';
import { BuilderError } from '../notices/errors.js';

// The parts that ring and builder files have in common. docs/ring-format.md describes them.

/** Writes a file's map between its header and its checksum. */
export function sealEnvelope({ kind, formatVersion }: Header, fields: Record<string, unknown>): Uint8Array {
  // These options give plain msgpack, which any language reads.
  const packr = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true });
  const bytes = packr.pack({
    format: `ring-builder/${kind}`,
    formatVersion,
    ...fields,
    checksum: new Uint8Array(CHECKSUM_BYTES),
  });
  const end = bytes.length - CHECKSUM_BYTES;
  bytes.writeUInt32BE(crc32(bytes.subarray(0, end)), end);
  return bytes;
}

export function deviceColumns(devices: readonly Device[]): Record<string, unknown> {
  const labels = labelNamesOf(devices).map((name) => [name, devices.map((device) => labelAt(device, name) || null)]);
  const column = (name: keyof Device): unknown[] => devices.map((device) => device[name]);
  return {
    id: column('id'),
    region: column('region'),
    zone: column('zone'),
    host: column('host'),
    port: column('port'),
    device: column('device'),
    weight: column('weight'),
    replicationHost: devices.map(({ host, replicationHost }) => (replicationHost === host ? null : replicationHost)),
    replicationPort: devices.map(({ port, replicationPort }) => (replicationPort === port ? null : replicationPort)),
    meta: column('meta'),
    ...(labels.length > 0 && { labels: Object.fromEntries(labels) }),
  };
}

export function checkStoredWeights(devices: readonly Device[]): void {
  const odd = devices.find(({ weight }) => !isValidWeight(weight));
  if (odd) throw damaged(`device ${odd.id} has the impossible weight ${odd.weight}`);
}

/** The settings that a file implies if it omits them: those with which the first release placed every ring. */
const IMPLIED = settingsFrom((_, { implied, initial }) => implied ?? initial);

/** The lowest builder format that can hold the settings. */
export function formatOfSettings(settings: Settings): number {
  return Math.max(1, ...differingSettings(settings, IMPLIED).map((name) => entryOf(name).format));
}

export function settingFields(settings: Settings): Record<string, unknown> {
  const unimplied = differingSettings(settings, IMPLIED);
  const stored = SETTING_NAMES.filter((name) => entryOf(name).format === 1 || unimplied.includes(name));
  return Object.fromEntries(stored.map((name) => [name, settings[name]]));
}

export function readSettings(fields: Fields): Settings {
  const stored = settingsFrom((name) => fields.raw(name));
  const missing = SETTING_NAMES.find((name) => stored[name] === undefined && entryOf(name).format === 1);
  if (missing) throw damaged(`it lacks "${missing}"`);
  try {
    return changeSettings(IMPLIED, stored);
  } catch (error) {
    // A value of the wrong type is damage too.
    throw damaged(`a setting is impossible${error instanceof BuilderError ? ` (${error.message})` : ''}`);
  }
}
