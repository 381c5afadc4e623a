import { damaged } from './errors.js';
import { amount, type Fields, integer, text } from './fields.js';
import { MAX_DEVICES } from './limits.js';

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
}

/** Turns a file's device columns into frozen devices, in rising order of id. */
export function readDevices(columns: Fields): Device[] {
  const ids = columns.list('id');
  const column = (name: keyof Device): unknown[] => columns.list(name, ids.length);
  const [regions, zones, hosts, ports] = [column('region'), column('zone'), column('host'), column('port')];
  const [names, weights, metas] = [column('device'), column('weight'), column('meta')];
  const [replicationHosts, replicationPorts] = [column('replicationHost'), column('replicationPort')];
  let lastId = -1;
  return ids.map((value, index) => {
    const id = integer(value, 'id', 0, MAX_DEVICES - 1);
    if (id <= lastId) throw damaged(`device ${id} is repeated or out of order`);
    lastId = id;
    return Object.freeze({
      id,
      region: text(regions[index], 'region'),
      zone: text(zones[index], 'zone'),
      host: text(hosts[index], 'host'),
      port: integer(ports[index], 'port', 0, 0xffff),
      device: text(names[index], 'device'),
      weight: amount(weights[index], 'weight'),
      replicationHost: text(replicationHosts[index] ?? hosts[index], 'replicationHost'),
      replicationPort: integer(replicationPorts[index] ?? ports[index], 'replicationPort', 0, 0xffff),
      meta: text(metas[index], 'meta'),
    });
  });
}

/** An array indexed by device id, with holes where ids are unused. */
export function indexById<Item extends { id: number }>(devices: readonly Item[]): Item[] {
  const byId = new Array<Item>(devices.reduce((count, { id }) => Math.max(count, id + 1), 0));
  for (const device of devices) byId[device.id] = device;
  return byId;
}
