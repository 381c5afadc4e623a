import { partitionSizes, TB, usageCsv } from './fill.js';
import { hoursLater, range, rowsOf, total } from './rings.js';
import { Site } from './site.js';

export const nameOf = ({ host, device }) => `${host}/${device}`;

export function server(zone, number, count = 2) {
  return range(count).map((disk) => ({ zone, host: `10.0.${zone}.${number}`, device: `d${disk}`, weight: 10 }));
}

/** A strict cluster whose partitions have sizes. By default it has three zones of six 10 TB disks, and one ring. */
export class MeasuredSite extends Site {
  /** By disk: bytes that no ring accounts for. */
  leftovers = new Map();

  static async start(folder, { fill, sigma = 0, rings = { object: 'partPower: 10' }, disks }) {
    const site = new this(folder);
    site.disks = disks ?? range(9).flatMap((place) => server(1 + Math.floor(place / 3), 1 + (place % 3)));
    site.text = `strict: true
inventory: disks.csv
usage: usage.csv
defaults: { port: 6200, minPartHours: 1 }
rings:
${Object.entries(rings)
  .map(([name, keys]) => `  ${name}: { ${keys} }\n`)
  .join('')}`;
    await site.sync({ create: true });
    site.sizes = Object.keys(rings).map((name, seed) => [
      name,
      partitionSizes(site.ring(name).table.partitionCount, sigma, seed),
    ]);
    site.grow((fill * site.disks.length * 10 * TB) / total([...site.bytesByDisk().values()]));
    site.measure();
    return site;
  }

  write() {
    const columns = ['zone', 'host', 'device', 'weight', 'state'];
    this.folder.write(
      'disks.csv',
      [columns, ...this.disks.map((disk) => columns.map((name) => disk[name]))].join('\n'),
    );
    return this.folder.write('cluster.yaml', `${this.text}accept: [${this.accepted}]\n`);
  }

  grow(factor) {
    this.sizes = this.sizes.map(([name, sizes]) => [name, sizes.map((size) => size * factor)]);
  }

  /** Once all that the rings say has arrived. */
  bytesByDisk() {
    const used = new Map(this.leftovers);
    for (const [name, sizes] of this.sizes) {
      const ring = this.ring(name);
      const names = new Map(ring.devices.map((device) => [device.id, nameOf(device)]));
      for (const [partition, row] of rowsOf({ ring }).entries()) {
        for (const id of row) used.set(names.get(id), (used.get(names.get(id)) ?? 0) + sizes[partition]);
      }
    }
    return used;
  }

  /** Writes the usage file, just before the next run. */
  measure(used = this.bytesByDisk()) {
    const disks = this.disks
      .filter(({ state }) => state !== 'failed' && state !== 'down')
      .map((disk) => ({ ...disk, used: used.get(nameOf(disk)) ?? 0, size: 10 * TB }));
    this.folder.write('usage.csv', usageCsv(disks, hoursLater(this.hour + 1.5)));
    return disks;
  }

  async settle() {
    for (let runs = 0; runs < 30; runs++) {
      this.measure();
      const report = await this.sync();
      if (report.held || !report.differs) return report;
    }
    throw new Error('It does not settle.');
  }
}
