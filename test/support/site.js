// A strict cluster of two rings, to be run as an operator would: by edits of its two files alone.
import { readRing, syncCluster } from 'ring-builder';
import { test as base } from './harness.js';
import { hoursLater, range } from './rings.js';

export const COLUMNS = ['zone', 'rack', 'host', 'device', 'weight', 'class', 'serial', 'state'];

export const SITE = `strict: true
inventory: disks.csv
defaults:
  minPartHours: 1
  levels: [region, zone, rack, host]
rings:
  account: { partPower: 5, port: 6202, select: { class: ssd } }
  object:
    partPower: 7
    port: 6200
    select: { class: hdd }
    rules: [{ level: host, max: 1 }]
  archive: { partPower: 6, port: 6200, erasureCode: 3+2, select: { class: hdd } }
`;

/** An SSD and two hard disks, alone in their rack. */
export function server(zone, number, weight = '8TB') {
  return ['nvme0', 'sda', 'sdb'].map((device) => ({
    zone,
    rack: `r${number}`,
    host: `10.0.${zone}.${number}`,
    device,
    weight: device === 'nvme0' ? '1TB' : weight,
    class: device === 'nvme0' ? 'ssd' : 'hdd',
    serial: `Z${zone}-${number}-${device}`,
    state: '',
  }));
}

export const DISKS = range(12).flatMap((place) => server(1 + Math.floor(place / 3), 1 + (place % 3)));

export const csvOf = (disks) =>
  `${[COLUMNS, ...disks.map((disk) => COLUMNS.map((column) => disk[column]))].join('\n')}\n`;

export class Site {
  text = SITE;
  disks = DISKS;
  accepted = [];
  hour = 0;

  constructor(folder) {
    this.folder = folder;
  }

  /** Gives fields to the disks whose "host/device" begins with `prefix`. */
  set(prefix, fields) {
    const change = (disk) => ({ ...disk, ...(typeof fields === 'function' ? fields(disk) : fields) });
    this.disks = this.disks.map((disk) => (`${disk.host}/${disk.device}`.startsWith(prefix) ? change(disk) : disk));
  }

  drop(prefix) {
    this.disks = this.disks.filter((disk) => !`${disk.host}/${disk.device}`.startsWith(prefix));
  }

  add(disks) {
    this.disks = [...this.disks, ...disks];
  }

  replace(from, to) {
    this.text = this.text.replace(from, to);
  }

  write() {
    this.folder.write('disks.csv', csvOf(this.disks));
    return this.folder.write('cluster.yaml', `${this.text}accept: [${this.accepted.join(', ')}]\n`);
  }

  /** Two hours after the last. A run that is refused gives its report too. */
  sync(options) {
    this.hour += 2;
    return syncCluster(this.write(), { now: hoursLater(this.hour), ...options }).catch((error) => {
      if (!error.report) throw error;
      return { ...error.report, error };
    });
  }

  /** Runs the command, with the files as they are now. */
  run(flags = '', exit = 0) {
    this.write();
    return this.folder.run(`sync cluster.yaml ${flags}`.trim(), { expected: [exit] });
  }

  async settle() {
    for (let runs = 0; runs < 30; runs++) {
      const report = await this.sync();
      if (report.held || !report.differs) return report;
    }
    throw new Error('It does not settle.');
  }

  async heldIds(options) {
    return idsIn(await this.sync({ check: true, ...options }));
  }

  ring = (name) => readRing(this.folder.path(`${name}.ring`));
  versions = () => ['account', 'object', 'archive'].map((name) => this.ring(name).version);
  has = (ring, address) => this.ring(ring).devices.some(({ host, device }) => `${host}/${device}` === address);
}

export const idsIn = ({ objections }) => [...new Set(objections.map(({ accept }) => accept))];
export const codesIn = (items) => [...new Set(items.map(({ code }) => code))];
export const warningsIn = ({ rings, warnings }) => [...warnings, ...rings.flatMap((ring) => ring.warnings)];

export const test = base.extend({
  async site({ folder }, use) {
    const site = new Site(folder);
    await site.sync({ create: true });
    await use(site);
  },
});
