import type { Device, RingData, Table } from 'ring-reader/internal';
import { NO_LABELS } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { compareDevices, describeDeviceChanges, hasDeviceChanges } from '../builder/device-changes.js';
import type { SwiftFormat } from '../builder/settings.js';
import { addressKey } from '../cluster/device.js';
import type { Warning } from '../errors.js';
import { BuilderError, decoding, warningsFrom } from '../errors.js';
import type { SwiftContents } from '../swift/contents.js';
import { swiftNumberOf } from '../swift/labels.js';
import { readSwiftFile } from '../swift/read-file.js';
import { listed } from '../words.js';
import { unlessMissing } from './files.js';
import type { Paths } from './paths.js';
import { stale, unlessDamaged } from './published.js';
import { readFileBytes } from './read.js';

export function readSwiftRingBytes({ swiftRing }: Paths): Uint8Array | undefined {
  return unlessMissing(() => readFileBytes(swiftRing));
}

function decodeUnlessDamaged({ swiftRing }: Paths, bytes: Uint8Array): SwiftContents | undefined {
  return unlessDamaged(() => decoding(swiftRing, () => readSwiftFile(bytes)));
}

/**
 * Says what is wrong with X.ring.gz, if it does not tell Swift's servers what the builder's ring does. Versions prove
 * nothing here: Swift's builder takes some edits without raising its own. Throws if the file is not ours to replace.
 */
export function faultOfSwiftRing(paths: Paths, builder: Builder, bytes: Uint8Array | undefined): string | undefined {
  if (!bytes) return builder.ring ? 'is missing' : undefined;
  const found = decodeUnlessDamaged(paths, bytes);
  if (!found) return 'is damaged';
  checkIsOurs(paths, builder, found);
  const differences = builder.ring ? differencesFrom(builder.ring, found) : [];
  if (found.builder || found.format !== builder.swiftFormat) differences.push('its format');
  return differences.length > 0 ? `differs from the builder's ring in ${listed(differences)}` : undefined;
}

/** Swift's own builder may have gone on writing X.ring.gz after an import. */
function checkIsOurs(paths: Paths, builder: Builder, found: SwiftContents): void {
  const version = builder.ring?.version ?? 0;
  const addresses = new Set((builder.ring ?? builder).devices.map(addressKey));
  // A crash can leave our own ring a version behind, and every address may have changed since it was written.
  const isRelated =
    found.version === version - 1 ||
    found.devices.some((device) => addresses.has(addressKey(device))) ||
    (builder.ring !== null && hasTableOf(builder.ring, found));
  if (!isRelated) {
    throw stale(
      `${paths.swiftRing} has none of the devices of ${paths.builder}, so it is another cluster's. Move it away.`,
    );
  }
  if (found.version > version) {
    const cause = `${paths.builder} is at version ${version}, but ${paths.swiftRing} is at version ${found.version}`;
    throw stale(
      `The builder is stale: ${cause}. If Swift wrote that ring, move this builder and its files away, and run \`import-swift\` again.`,
    );
  }
}

function hasTableOf(ring: RingData, { table }: SwiftContents): boolean {
  const bytesOf = ({ cells }: Table): Buffer => Buffer.from(cells.buffer, cells.byteOffset, cells.byteLength);
  return table?.partPower === ring.table.partPower && bytesOf(table).equals(bytesOf(ring.table));
}

export function differencesFrom(ring: RingData, found: SwiftContents): string[] {
  const asSwiftSees = (device: Device): Device => ({
    ...device,
    region: String(swiftNumberOf(device.region)),
    zone: String(swiftNumberOf(device.zone)),
    labels: NO_LABELS,
  });
  const devices = compareDevices(found.devices.map(asSwiftSees), ring.devices.map(asSwiftSees));
  return [
    hasDeviceChanges(devices) && `its devices (${describeDeviceChanges(devices)})`,
    found.nextPartPower !== ring.nextPartPower && 'the step of its part power',
    !hasTableOf(ring, found) && 'its table',
  ].flatMap((difference) => difference || []);
}

export function warnOfSwiftRing({ swiftRing, builder }: Paths, fault: string | undefined): Warning[] {
  return warningsFrom({
    SWIFT_RING_STALE:
      fault &&
      `${swiftRing} ${fault}, so Swift's servers do not get this ring. Write it with \`ring-builder ${builder} write_ring\`, and roll it out.`,
  });
}

/** For a command that leaves Swift's file alone, to which even one that is not ours to replace is only worth a warning. */
export function inspectSwiftRing(paths: Paths, builder: Builder, bytes: Uint8Array | undefined): Warning[] {
  try {
    return warnOfSwiftRing(paths, faultOfSwiftRing(paths, builder, bytes));
  } catch (error) {
    if (!(error instanceof BuilderError)) throw error;
    return [{ code: error.code, message: error.message }];
  }
}

export function formatOfSwiftRing(paths: Paths): SwiftFormat | undefined {
  const bytes = readSwiftRingBytes(paths);
  return bytes && decodeUnlessDamaged(paths, bytes)?.format;
}
