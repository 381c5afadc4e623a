import type { Labels } from 'ring-reader/internal';
import { tidy } from '../analysis/state/quality.js';
import type { Builder } from '../builder/builder.js';
import { hasPending, pendingOf } from '../builder/pending.js';
import { DEFAULT_SETTINGS, differingSettings } from '../builder/settings.js';
import { toleranceOf } from '../builder/to-terms.js';
import { groupBy } from '../collections.js';
import type { DeviceInfo } from '../model/device.js';
import { diskKey } from '../model/device.js';
import { isPreferredBy, preferredColumns } from '../model/leaders.js';
import { parseFraction } from '../model/numbers.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, badInput, warningsFrom } from '../notices/errors.js';
import { inventoryOf } from '../operations/apply.js';
import { listed, quoted } from '../text/words.js';
import type { DescribedDisk } from './describe-disks.js';
import { diskTree } from './describe-disks.js';
import { editToMatch } from './edit-to-match.js';
import type { RingKeys } from './keys.js';
import { parseClusterFile } from './parse.js';
import { RING_NAME } from './top-keys.js';
import { block, flow, indented, scalar } from './yaml-text.js';

/** The text of a cluster file for builders, by the names of their rings. Syncing it edits none of them. */
export async function describeCluster(
  builders: Readonly<Record<string, Builder>>,
  { strict = false }: { strict?: boolean } = {},
): Promise<{ text: string; warnings: Warning[] }> {
  const rings = Object.entries(builders).map(([name, builder]) => {
    if (!RING_NAME.test(name))
      throw badInput(
        `A ring's name has only letters, digits, "-", "_" and ".", not ${quoted(name)}. Rename its files.`,
      );
    if (name.startsWith('x-'))
      throw badInput(`A cluster file passes over names that begin with "x-". Rename the files of ${name}.`);
    const devices = inventoryOf(builder);
    if (devices.length === 0) throw badInput(`Ring ${name} has no devices to describe.`);
    return { name, builder, devices, ports: sharedPorts(devices) };
  });
  const disks = mergeDisks(rings);
  const needsSelect = disks.some(({ fields }) => fields.ring !== undefined);
  const keys = rings.map(({ name, builder, ports }) => ({
    ...keysOf(builder),
    ...ports,
    ...(needsSelect && { select: { ring: name } }),
  }));
  const isShared = ([key, value]: [string, unknown]): boolean =>
    rings.length > 1 &&
    keys.every((other) => Object.entries(other).some(([name, own]) => name === key && flow(own) === flow(value)));
  const defaults = Object.fromEntries(Object.entries(keys[0]).filter(isShared));
  const ringLines = rings.flatMap(({ name }, place) => {
    const own = Object.fromEntries(Object.entries(keys[place]).filter((pair) => !isShared(pair)));
    const line = `${scalar(name, { isKey: true })}: ${flow(own)}`;
    return line.length <= 110 ? line : [`${scalar(name, { isKey: true })}:`, ...indented(block(own))];
  });
  const sections = [
    strict || rings.some(({ builder }) => builder.strict) ? ['strict: true'] : [],
    Object.keys(defaults).length > 0 ? ['defaults:', ...indented(block(defaults))] : [],
    ['rings:', ...indented(ringLines)],
    ['inventory:', ...indented(diskTree(disks))],
  ];
  const text = `${sections
    .filter(({ length }) => length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
  const pending = rings.filter(({ builder }) => builder.ring && hasPending(pendingOf(builder))).map(({ name }) => name);
  return {
    text,
    warnings: warningsFrom({
      NOT_EXACT: await describeMismatch(text, builders),
      PENDING_EDITS:
        pending.length > 0 &&
        `This includes edits that await a rebalance in ${listed(pending)}, which the first sync publishes.`,
    }),
  };
}

interface DescribedRing {
  name: string;
  builder: Builder;
  devices: ReturnType<typeof inventoryOf>;
  ports: Pick<RingKeys, 'port' | 'replicationPort'>;
}

function sharedPorts(devices: DeviceInfo[]): DescribedRing['ports'] {
  const [{ port, replicationPort }] = devices;
  if (devices.some((device) => device.port !== port || device.replicationPort !== replicationPort)) return {};
  return port === replicationPort ? { port } : { port, replicationPort };
}

/** The settings that are not the default, as the file spells them. */
function keysOf(builder: Builder): Record<string, unknown> {
  const { partPower, hash, needsSecret, overload, erasureCode, leaders } = builder;
  const tolerance = toleranceOf(builder);
  const names = differingSettings(builder, DEFAULT_SETTINGS).filter(
    (name) => name !== 'replicas' || erasureCode === null,
  );
  // A percentage is easier to read, where it is exact.
  const part = (fraction: number): string | number =>
    parseFraction(`${tidy(100 * fraction)}%`, '') === fraction ? `${tidy(100 * fraction)}%` : fraction;
  return {
    partPower,
    ...(hash !== 'murmur3' && { hash }),
    ...(needsSecret && { needsSecret }),
    ...Object.fromEntries(names.map((name) => [name, builder[name]])),
    ...(overload !== 'auto' && { overload: part(overload) }),
    ...(leaders && leaders !== 'even' && { leaders: { prefer: leaders.prefer } }),
    ...(tolerance > 0 && { tolerance: part(tolerance) }),
  };
}

/** For each preferred disk, the columns by which the builder's leaders prefer it. */
function preferenceColumns({ leaders, levels, devices }: Builder): [disk: string, columns: Labels][] {
  if (!leaders || leaders === 'even') return [];
  const columns = preferredColumns(leaders, levels).map((key) => [key, [leaders.prefer[key]].flat()[0]]);
  return devices.filter(isPreferredBy(leaders)).map((device) => [diskKey(device), Object.fromEntries(columns)]);
}

/** A disk that several rings have in the same way is listed once, with their names. */
function mergeDisks(rings: DescribedRing[]): DescribedDisk[] {
  const labelsByDisk = new Map<string, Labels>();
  const levelLabels = ({ labels }: DeviceInfo, { levels }: Builder): Labels =>
    Object.fromEntries(Object.entries(labels).filter(([name]) => levels.includes(name)));
  for (const { builder, devices } of rings) {
    for (const device of devices)
      labelsByDisk.set(diskKey(device), { ...labelsByDisk.get(diskKey(device)), ...levelLabels(device, builder) });
    for (const [disk, columns] of preferenceColumns(builder))
      labelsByDisk.set(disk, { ...labelsByDisk.get(disk), ...columns });
  }
  const listings = rings.flatMap(({ name, builder, devices, ports }) =>
    devices.map((info) => {
      const { region, zone, host, port, device, weight, replicationHost, replicationPort, meta } = info;
      const fields = {
        ...labelsByDisk.get(diskKey(info)),
        ...levelLabels(info, builder),
        weight,
        ...(replicationHost !== host && { replicationHost }),
        ...(ports.port === undefined && replicationPort !== port && { replicationPort }),
        ...(info.serial !== undefined && { serial: info.serial }),
        ...(meta !== '' && { meta }),
        ...(info.state && { state: info.state }),
      };
      return { name, disk: { region, zone, host, device, port: ports.port === undefined ? port : undefined, fields } };
    }),
  );
  const groups = [...groupBy(listings, ({ disk }) => JSON.stringify(disk)).values()];
  const isInAll = groups.every(({ length }) => length === rings.length);
  return groups.map((group) => {
    const [{ disk }] = group;
    return isInAll ? disk : { ...disk, fields: { ...disk.fields, ring: group.map(({ name }) => name).join(' ') } };
  });
}

/** An imported ring may hold names that an inventory cannot, so the text is tried rather than trusted. */
async function describeMismatch(text: string, builders: Readonly<Record<string, Builder>>): Promise<string | false> {
  try {
    const { rings } = await parseClusterFile(Buffer.from(text), 'The description');
    const edited = rings
      .filter((ring) => editToMatch(builders[ring.name], ring) !== builders[ring.name])
      .map(({ name }) => name);
    return edited.length > 0 && `Syncing this would edit ${listed(edited)}. See how with \`sync --dry-run\`.`;
  } catch (error) {
    if (!(error instanceof BuilderError)) throw error;
    return `The builders hold something that a cluster file refuses. Fix it with \`set-info\`. ${error.message}`;
  }
}
