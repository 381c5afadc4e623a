import { grid } from './rings.js';

/** Each host has an SSD, and `disks` hard disks. */
export function mixedDisks(zones = 4, hosts = 2, disks = 2) {
  return grid(zones, hosts, disks + 1).map((device) => ({ ...device, class: device.device === 'd0' ? 'ssd' : 'hdd' }));
}

export function disksCsv(devices) {
  const lines = devices.map((disk) =>
    [disk.zone, `a${disk.host.at(-1) % 2}`, disk.host, disk.device, disk.weight, disk.class, disk.state].join(),
  );
  return `${['zone,rack,host,device,weight,class,state', ...lines].join('\n')}\n`;
}

export const CLUSTER = `inventory: disks.csv
defaults: { minPartHours: 0 }
rings:
  account: { partPower: 5, port: 6202, select: { class: ssd } }
  object:
    partPower: 7
    select: { class: hdd }
    levels: [region, zone, rack, host]
    rules: [{ level: rack, max: 1 }]
    budget: { maxMoves: 20, roundHours: 6 }
`;
