import type { Device } from 'ring-reader/internal';
import { groupBy } from '../collections.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import type { DeviceInfo } from '../model/device.js';
import { addressKey, addressOf, checkFields, diskKey, labelNamesOf, serialKey, withDefaults } from '../model/device.js';
import { hostKey } from '../model/host.js';
import { labelAt } from '../model/levels.js';
import { checkTakesPlainNodes, isPlainNode, unitKey } from '../model/plain-node.js';
import { meansDead } from '../model/states.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';
import type { Builder } from './builder.js';
import { departedOf } from './departed.js';
import { areOtherDisks } from './device-notes.js';
import type { BuilderDevice } from './health.js';
import { isDead } from './health.js';

/** One of an inventory's devices, beside the builder's device that it is. */
export interface Listing {
  /** If the row has another serial, this is the disk that it replaces. It may be a source that has left the ring. */
  known: BuilderDevice | undefined;
  /** The fields that the inventory gives. */
  given: Partial<DeviceInfo>;
  /** The given fields, completed with defaults as for a new device. */
  info: DeviceInfo;
  row: InventoryDevice;
}

export interface Match {
  listings: Listing[];
  unlisted: BuilderDevice[];
}

/** A row with a known serial is that disk, wherever it is. Any other row is matched by its address. */
export function matchInventory(builder: Builder, inventory: readonly InventoryDevice[]): Match {
  const node = inventory.find((row) => row.isPlainNode);
  if (node) checkTakesPlainNodes(builder, node);
  const respelled = spellerFor(builder);
  const completed = completerFor(builder.devices);
  const listings = inventory.map((row): Listing => {
    const given = respelled(checkFields(row));
    return { known: undefined, given, info: completed(given), row };
  });
  // Where a dead disk and its replacement share an address, the inventory means the replacement.
  const devices = [
    ...new Map(
      builder.devices
        .toSorted((left, right) => Number(isDead(right)) - Number(isDead(left)))
        .map((device) => [addressKey(device), device]),
    ).values(),
  ];
  const taken = new Set(devices.map(addressKey));
  const departed = departedOf(builder).filter((device) => !taken.has(addressKey(device)));
  const unmatched = new Set(matchBySerial(listings, [...departed, ...devices]));
  const isUnmatched = (device: BuilderDevice): boolean => unmatched.has(device);
  matchByAddress(listings, devices.filter(isUnmatched));
  if (departed.length > 0) matchByAddress(listings, departed.filter(isUnmatched));
  // An old row that still says "failed" is about the dead disk, and not about the one that has taken its place.
  const deadSerials = new Set(builder.deadDisks.map(serialKey));
  for (const listing of listings) {
    const { known, row } = listing;
    if (known && meansDead(row.state) && areOtherDisks(known, row) && deadSerials.has(serialKey(row)))
      listing.known = undefined;
  }
  const listed = new Set(listings.map(({ known }) => known));
  return { listings, unlisted: builder.devices.filter((device) => !listed.has(device)) };
}

/** The disks whose rows give them another host or name, and the plain nodes that get another port. */
export function readdressedIn({ listings }: Match): { known: BuilderDevice; row: InventoryDevice }[] {
  return listings.flatMap(({ known, info, row }) => (known && unitKey(known) !== unitKey(info) ? { known, row } : []));
}

/** Sets `known` on each listing whose serial a device has, and returns the devices that no serial matched. */
function matchBySerial(listings: readonly Listing[], devices: readonly BuilderDevice[]): BuilderDevice[] {
  const bySerial = new Map(devices.map((device) => [serialKey(device), device]));
  const left = new Set(devices);
  const withSerials = listings.filter(({ row }) => row.serial !== undefined);
  for (const [serial, [listing, twin]] of groupBy(withSerials, ({ row }) => serialKey(row))) {
    checkSerial(listing.row.serial);
    if (twin) throw new BuilderError('DUPLICATE_DEVICE', `The serial ${quoted(twin.row.serial)} is listed twice.`);
    listing.known = bySerial.get(serial);
    if (listing.known) left.delete(listing.known);
  }
  return [...left];
}

function checkSerial(serial: unknown): void {
  if (typeof serial !== 'string' || serial === '') throw badInput(`A serial must be text, not ${quoted(serial)}.`);
}

/** Matches by host, port and name. If host and name alone are unambiguous, the port may differ. */
function matchByAddress(listings: readonly Listing[], devices: readonly BuilderDevice[]): void {
  const knownDisks = groupBy(devices, diskKey);
  // The row of a dead plain node outlives it, and must not be taken for the one that is left on its host.
  const isDeadSibling = ({ row }: Listing, { port }: BuilderDevice): boolean =>
    isPlainNode(row) && meansDead(row.state) && listings.some(({ info }) => info.port === port);
  for (const [key, namesakes] of groupBy(listings, ({ info }) => diskKey(info))) {
    const known = knownDisks.get(key) ?? [];
    for (const [port, [listing, twin]] of groupBy(namesakes, ({ info }) => info.port)) {
      if (twin)
        throw new BuilderError('DUPLICATE_DEVICE', `Duplicate device: ${addressOf(twin.info)} is listed twice.`);
      const isSole = known.length === 1 && namesakes.length === 1 && !isDeadSibling(listing, known[0]);
      listing.known ??= isSole ? known[0] : known.find((device) => device.port === port);
    }
  }
}

/** A spreadsheet's "1.0" is read as 1, but a builder that has the label "1.0" keeps it. */
function spellerFor({ devices }: Builder): (given: Partial<DeviceInfo>) => Partial<DeviceInfo> {
  const spellings = new Map<string, string>();
  const levels = ['region', 'zone', ...labelNamesOf(devices)];
  for (const level of levels) {
    const labels = new Set(devices.map((device) => labelAt(device, level)));
    for (const label of labels) {
      const plain = /^(\d+)\.0+$/.exec(label)?.[1];
      if (plain && !labels.has(plain)) spellings.set(`${level} ${plain}`, label);
    }
  }
  const spelled = <Fields extends object>(fields: Fields): Fields => ({
    ...fields,
    ...Object.fromEntries(
      Object.entries(fields).flatMap(([name, value]) =>
        spellings.has(`${name} ${value}`) ? [[name, spellings.get(`${name} ${value}`)]] : [],
      ),
    ),
  });
  return (given) =>
    spellings.size === 0 ? given : { ...spelled(given), ...(given.labels && { labels: spelled(given.labels) }) };
}

/** A new device without a region or a port takes the one that its host's devices share, or its zone's, or all. */
function completerFor(devices: readonly Device[]): (given: Partial<DeviceInfo>) => DeviceInfo {
  const sharedBy = <Field extends 'region' | 'port'>(
    field: Field,
  ): ((given: Partial<DeviceInfo>) => Device[Field] | undefined) => {
    const first: Device[Field] | undefined = devices[0]?.[field];
    if (devices.every((device) => device[field] === first)) return () => first;
    const shared = new Map<string, Device[Field] | null>();
    const keysOf = ({ host = '', zone }: Partial<DeviceInfo>): string[] => [
      `host ${hostKey(host)}`,
      `zone ${zone?.normalize()}`,
      'all',
    ];
    for (const device of devices) {
      for (const key of keysOf(device))
        shared.set(key, shared.has(key) && shared.get(key) !== device[field] ? null : device[field]);
    }
    return (given) =>
      keysOf(given)
        .map((key) => shared.get(key))
        .find((value) => value !== undefined) ?? undefined;
  };
  const [regionFor, portFor] = [sharedBy('region'), sharedBy('port')];
  return (given) =>
    withDefaults({ ...given, region: given.region ?? regionFor(given), port: given.port ?? portFor(given) });
}
