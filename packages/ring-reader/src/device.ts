import { damaged } from './errors.js';
import { amount, type Fields, integer, text } from './fields.js';
import { MAX_DEVICES } from './limits.js';
import { finish, inRanges, STEP_DEVICES, type Steps } from './steps.js';

export interface Device {
  /** The same in every version of a ring. */
  readonly id: number;
  readonly region: string;
  readonly zone: string;
  /** An IP address (IPv6 without brackets) or a host name. */
  readonly host: string;
  readonly port: number;
  /** The device's name on its host, such as `sda`. */
  readonly device: string;
  readonly weight: number;
  /** Where replication traffic goes: the host and port, unless the operator gave others. */
  readonly replicationHost: string;
  readonly replicationPort: number;
  readonly meta: string;
  /** Its place at the levels that the operator added, such as `{ rack: 'a7' }`. */
  readonly labels: Labels;
}

export type Labels = Readonly<Record<string, string>>;

export const NO_LABELS: Labels = Object.freeze({});

/** Turns a file's device columns into frozen devices, in rising order of id. */
export function readDevices(columns: Fields): Device[] {
  return finish(readDevicesInSteps(columns));
}

export function* readDevicesInSteps(columns: Fields): Steps<Device[]> {
  const ids = columns.list('id');
  const labelsAt = readLabels(columns, ids.length);
  let lastId = -1;
  const deviceAt = (index: number): Device => {
    const id = integer(ids[index], 'id', 0, MAX_DEVICES - 1);
    if (id <= lastId) throw damaged(`device ${id} is repeated or out of order`);
    lastId = id;
    const cell = (name: keyof Device): unknown => columns.list(name, ids.length)[index];
    const textIn = (name: keyof Device, fallback?: string): string => text(cell(name) ?? fallback, name);
    const portIn = (name: keyof Device, fallback?: number): number => integer(cell(name) ?? fallback, name, 0, 0xffff);
    const host = textIn('host');
    const port = portIn('port');
    return Object.freeze({
      id,
      region: textIn('region'),
      zone: textIn('zone'),
      host,
      port,
      device: textIn('device'),
      weight: amount(cell('weight'), 'weight'),
      replicationHost: textIn('replicationHost', host),
      replicationPort: portIn('replicationPort', port),
      meta: textIn('meta'),
      labels: labelsAt(index),
    });
  };
  const devices: Device[] = [];
  yield* inRanges(ids.length, STEP_DEVICES, (first, end) => {
    for (let index = first; index < end; index++) devices.push(deviceAt(index));
  });
  return devices;
}

/** A file has one column for each label's name, with nil where a device lacks it. */
function readLabels(columns: Fields, deviceCount: number): (index: number) => Labels {
  if (!columns.has('labels')) return () => NO_LABELS;
  const labels = columns.map('labels');
  const named = labels.names().map((name) => [name, labels.list(name, deviceCount)] as const);
  return (index) =>
    Object.freeze(
      Object.fromEntries(
        named.flatMap(([name, column]) => (column[index] === null ? [] : [[name, text(column[index], name)]])),
      ),
    );
}

/** An array indexed by device id, with holes where ids are unused. */
export function indexById<Item extends { id: number }>(devices: readonly Item[]): Item[] {
  const byId = new Array<Item>(devices.reduce((count, { id }) => Math.max(count, id + 1), 0));
  for (const device of devices) byId[device.id] = device;
  return byId;
}
