import { join } from 'node:path';
import type { Device, RingData, Table } from 'ring-reader/internal';
import { crc32, NO_LABELS } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { compareDevices, describeDeviceChanges, hasDeviceChanges } from '../builder/device-changes.js';
import type { SwiftFormat } from '../builder/settings.js';
import { addressKey } from '../model/device.js';
import { swiftNumberOf } from '../model/swift-names.js';
import type { Warning } from '../notices/errors.js';
import { asWarning, BuilderError, decoding, orRefusal, warningsFrom } from '../notices/errors.js';
import type { SwiftContents } from '../swift/contents.js';
import { readSwiftFile } from '../swift/read-file.js';
import { listed } from '../text/words.js';
import { exists, unlessMissing } from './files.js';
import { keptRing, keptVersions } from './history.js';
import type { Paths } from './paths.js';
import { readFileBytes, unlessDamaged } from './read.js';
import { stale } from './rings-beside.js';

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
  const doubt = doubtOfUnversioned(paths, builder, found, bytes);
  if (doubt) {
    throw stale(
      `${doubt} If the servers have that ring, move ${paths.builder} and its files away, and import the ring itself. If the builder is right, move the ring away.`,
    );
  }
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

/** Older releases of Swift wrote no version, so such a ring may be the newer of the two, whatever the builder's is. */
function doubtOfUnversioned(
  paths: Paths,
  builder: Builder,
  found: SwiftContents,
  bytes: Uint8Array,
): string | undefined {
  const differences = found.version === 0 && builder.ring ? differencesFrom(builder.ring, found) : [];
  if (differences.length === 0 || isAccountedFor(paths, found, bytes)) return undefined;
  return `${paths.swiftRing} has no version, so it may be newer than the builder, whose ring differs in ${listed(differences)}.`;
}

export function isKnownUnversioned(paths: Paths, builder: Builder, found: SwiftContents, bytes: Uint8Array): boolean {
  return doubtOfUnversioned(paths, builder, found, bytes) === undefined;
}

/** Looks at the ring that lies beside a builder which is about to be imported. */
export function findUnversionedRival(paths: Paths, builder: Builder): { doubt: string; bytes: Uint8Array } | undefined {
  const bytes = readSwiftRingBytes(paths);
  const found = bytes && decodeUnlessDamaged(paths, bytes);
  const doubt = found && doubtOfUnversioned(paths, builder, found, bytes);
  return bytes && doubt ? { doubt, bytes } : undefined;
}

/** Where the history keeps a ring that is not ours. The copy also records that the ring may be replaced. */
export function keptCopyPath({ history }: Paths, bytes: Uint8Array): string {
  return join(history, `swift-${crc32(bytes).toString(16).padStart(8, '0')}.ring.gz`);
}

/** Whether the history has this ring, as a copy or as one of its versions. */
function isAccountedFor(paths: Paths, found: SwiftContents, bytes: Uint8Array): boolean {
  const isSame = (version: number): boolean => {
    const ring = keptRing(paths, version);
    return ring !== undefined && differencesFrom(ring, found).length === 0;
  };
  const candidates = keptVersions(paths).filter((version) => found.version === 0 || version === found.version);
  return exists(keptCopyPath(paths, bytes)) || candidates.some(isSame);
}

/** Whether X.ring.gz may hold something that we did not write. `fault` is what `faultOfSwiftRing` says of it. */
export function isForeign(paths: Paths, builder: Builder, bytes: Uint8Array, fault: string | undefined): boolean {
  if (bytes.length === 0 || exists(keptCopyPath(paths, bytes))) return false;
  if (builder.log.at(-1)?.action === 'import') return true;
  if (!fault) return false;
  const found = decodeUnlessDamaged(paths, bytes);
  return !found || !isAccountedFor(paths, found, bytes);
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
  const fault = orRefusal(() => faultOfSwiftRing(paths, builder, bytes));
  return fault instanceof BuilderError ? [asWarning(fault)] : warnOfSwiftRing(paths, fault);
}

export function formatOfSwiftRing(paths: Paths): SwiftFormat | undefined {
  const bytes = readSwiftRingBytes(paths);
  return bytes && decodeUnlessDamaged(paths, bytes)?.format;
}
