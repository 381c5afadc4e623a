import type { Device } from 'ring-reader/internal';
import { groupBy, sortedByName } from '../collections.js';
import type { NameRun } from '../input/inventory/name-runs.js';
import { intoRuns } from '../input/inventory/name-runs.js';
import { flow, indented, scalar } from './yaml-text.js';

/** One line of the inventory's tree, before names are joined into ranges. */
export interface DescribedDisk extends Pick<Device, 'region' | 'zone' | 'host' | 'device'> {
  port: number | undefined;
  fields: Record<string, string | number>;
}

/** The disks as a tree of regions, zones and hosts. Hosts with the same disks share one list of them. */
export function diskTree(disks: readonly DescribedDisk[]): string[] {
  const hostsIn = (zone: readonly DescribedDisk[]): DescribedHost[] =>
    sortedByName(Array.from(groupBy(zone, ({ host }) => host).values(), describeHost), ({ name }) => name);
  const sorted = (members: readonly DescribedDisk[], level: 'region' | 'zone'): [string, DescribedDisk[]][] =>
    sortedByName([...groupBy(members, (disk) => disk[level])], ([name]) => name);
  const isAlike = ([first]: DescribedHost[], next: DescribedHost): boolean =>
    String([first.shared, first.disks]) === String([next.shared, next.disks]);
  const regions = sorted(disks, 'region').map(([region, members]) => ({
    region,
    zones: sorted(members, 'zone').map(([zone, inZone]) => ({
      zone,
      runs: intoRuns(hostsIn(inZone), ({ name }) => name, isAlike),
    })),
  }));

  const uses = groupBy(
    regions.flatMap(({ zones }) => zones.flatMap(({ runs }) => runs)),
    ({ items }) => String(items[0].disks),
  );
  const anchors = new Map<string, string>();
  const hostLines = ({ pattern, items: [{ shared, disks: lines }] }: NameRun<DescribedHost>): string[] => {
    const key = `${scalar(pattern, { isKey: true })}:`;
    const known = anchors.get(String(lines));
    if (known) return [`${key} { ${[...shared, `disks: *${known}`].join(', ')} }`];
    const anchor = (uses.get(String(lines))?.length ?? 0) > 1 ? `disks-${anchors.size + 1}` : undefined;
    if (anchor) anchors.set(String(lines), anchor);
    return [key, ...indented([...shared, anchor ? `disks: &${anchor}` : 'disks:', ...indented(lines)])];
  };
  const group = (title: string, name: string, lines: string[]): string[] => [
    `${scalar(name, { isKey: true })}:`,
    ...indented([`${title}:`, ...indented(lines)]),
  ];
  return [
    'regions:',
    ...indented(
      regions.flatMap(({ region, zones }) =>
        group(
          'zones',
          region,
          zones.flatMap(({ zone, runs }) => group('hosts', zone, runs.flatMap(hostLines))),
        ),
      ),
    ),
  ];
}

interface DescribedHost {
  name: string;
  /** The fields that are written once for the host, as "name: value". */
  shared: string[];
  disks: string[];
}

/**
 * Whether a field may be written once for the host. Such fields differ by host, so on the disks they would keep alike
 * hosts from sharing a list.
 */
const isOfHost = (field: string): boolean => !['weight', 'serial', 'ring', 'replicationPort'].includes(field);

function describeHost(disks: DescribedDisk[]): DescribedHost {
  const shared = Object.entries(disks[0].fields).filter(
    ([field, value]) => isOfHost(field) && disks.every(({ fields }) => fields[field] === value),
  );
  const ownFields = ({ fields }: DescribedDisk): object =>
    Object.fromEntries(Object.entries(fields).filter(([field]) => !shared.some(([name]) => name === field)));
  // A name that two rings list in two ways stays out of ranges, where it would override its namesake.
  const names = groupBy(disks, ({ device }) => device);
  const continues = (run: DescribedDisk[], next: DescribedDisk): boolean => {
    const step = run.length > 1 ? (run[1].port ?? 0) - (run[0].port ?? 0) : (next.port ?? 0) - (run[0].port ?? 0);
    const portFits = (step === 0 || step === 1) && (next.port ?? 0) === (run[0].port ?? 0) + step * run.length;
    return portFits && [run[0], next].every(({ device }) => names.get(device)?.length === 1);
  };
  const runs = [...groupBy(disks, ({ fields }) => flow(fields)).values()].flatMap((alike) =>
    intoRuns(
      sortedByName(alike, ({ device }) => device),
      ({ device }) => device,
      continues,
    ),
  );
  const lines = sortedByName(runs, ({ items }) => `${items[0].fields.ring} ${items[0].device}`).map(
    ({ pattern, items }) => {
      const [first, last] = [items[0].port, items.at(-1)?.port];
      const fields = {
        ...ownFields(items[0]),
        ...(first !== undefined && { port: first === last ? first : `{${first}..${last}}` }),
      };
      return names.size === disks.length
        ? `${scalar(pattern, { isKey: true })}: ${flow(fields)}`
        : `- ${flow({ name: pattern, ...fields })}`;
    },
  );
  return { name: disks[0].host, shared: shared.map(([field, value]) => `${field}: ${scalar(value)}`), disks: lines };
}
