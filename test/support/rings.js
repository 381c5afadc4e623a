import { addDevices, createBuilder, dumpRing, encodeRing, rebalance } from 'ring-builder';
import { parseRing } from 'ring-reader';

export const START = new Date('2030-01-01T00:00:00Z');
export const hoursLater = (hours, from = START) => new Date(from.getTime() + hours * 3_600_000);

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** One host's disks. Its address is 10.region.zone.host. */
export function host(zone, number, disks, { weight = 100, region = 1 } = {}) {
  return range(disks).map((disk) => ({
    region,
    zone,
    host: Number.isInteger(region) ? `10.${region}.${zone}.${number}` : `${region}-${zone}-${number}`,
    device: `d${disk}`,
    weight,
  }));
}

/** Equal zones of equal hosts, numbered from 1. */
export function grid(zones, hosts, disks, options) {
  return range(zones).flatMap((zone) => range(hosts).flatMap((number) => host(zone + 1, number + 1, disks, options)));
}

export const RACK_LEVELS = ['region', 'zone', 'rack', 'host'];

/** Puts the hosts of each zone in racks of `size`, in the order that they come. */
export function racked(devices, size = 1) {
  const hostsByZone = new Map();
  return devices.map((device) => {
    const hosts = hostsByZone.get(device.zone) ?? new Map();
    hostsByZone.set(device.zone, hosts.set(device.host, hosts.get(device.host) ?? hosts.size));
    return { ...device, labels: { rack: `a${Math.floor(hosts.get(device.host) / size)}` } };
  });
}

export function toCsv(devices) {
  const labels = Object.keys(devices[0].labels ?? {});
  const lines = devices.map(({ region = 1, zone, host, port = 6200, device, weight, ...rest }) =>
    [region, zone, host, port, device, weight, ...labels.map((name) => rest.labels[name])].join(),
  );
  return `${[['region,zone,host,port,device,weight', ...labels].join(), ...lines].join('\n')}\n`;
}

/** A builder after its first rebalance. */
export function built(devices = grid(4, 2, 2), options = {}) {
  return rebalance(addDevices(createBuilder({ partPower: 8, minPartHours: 0, ...options }), devices), { now: START })
    .builder;
}

/** Rebalances until no moves remain. */
export function settled(builder, options = {}) {
  const next = rebalance(builder, { ignoreMinPartHours: true, now: START, ...options });
  return next.report.remainingMoves > 0 ? settled(next.builder, options) : next.builder;
}

/** Turns `table[replica][partition]` into one row of device ids for each partition. */
export function byPartition(table) {
  const rows = range(table[0].length).map(() => []);
  for (const ids of table)
    for (let partition = 0; partition < ids.length; partition++) rows[partition].push(ids[partition]);
  return rows;
}

export const rowsOf = ({ ring }) => byPartition(dumpRing(ring).table);

export const readerOf = ({ ring }, options) => parseRing(encodeRing(ring), options);

export const idsOf = (devices) => Array.from(devices, ({ id }) => id);

/** The error that a call throws, so that its code and message can be matched together. */
export function errorOf(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw.');
}

/** Zones of these numbers of equal hosts. With `zonesPerRegion`, they are in several regions. */
export function raggedZones(hostCounts, disks, zonesPerRegion = hostCounts.length) {
  return hostCounts.flatMap((count, place) => {
    const region = 1 + Math.floor(place / zonesPerRegion);
    return range(count).flatMap((number) => host(place + 1, number + 1, disks, { region }));
  });
}
