// A strict cluster in memory, for tests that edit its two files and look at what the next run holds and warns of.
import { decideCluster, loadUsage, snapshotOf } from 'ring-builder';
import { hoursLater, range } from './rings.js';

/** Four zones of two racks, with two hosts of three disks in each rack. */
export const diskAt = (zone, host, device, weight = '8TB') => ({
  zone: `z${zone}`,
  rack: `r${zone}${Math.ceil(host / 2)}`,
  host: `10.0.${zone}.${host}`,
  device,
  weight,
  serial: `ZA${zone}${host}${device}`,
  state: '',
});

export const hostAt = (zone, host, weight) => ['d1', 'd2', 'd3'].map((device) => diskAt(zone, host, device, weight));

export class EditedCluster {
  disks = range(16).flatMap((place) => hostAt(1 + Math.floor(place / 4), 1 + (place % 4)));
  keys = { strict: true, accept: [] };
  ring = { partPower: 9, port: 6200, minPartHours: 24, levels: ['region', 'zone', 'rack', 'host'] };
  ringName = 'object';
  builders = {};
  history = [];
  hour = 0;

  static async start(prepare = () => {}) {
    const cluster = new EditedCluster();
    prepare(cluster);
    await cluster.sync({ create: true, confirmed: true });
    return cluster;
  }

  /** Gives fields to the disks whose "host/device" begins with `prefix`. A field that is undefined loses its column. */
  set(prefix, fields) {
    const changed = (disk) => ({ ...disk, ...(typeof fields === 'function' ? fields(disk) : fields) });
    this.disks = this.disks.map((disk) => (`${disk.host}/${disk.device}`.startsWith(prefix) ? changed(disk) : disk));
  }

  /** From now on each run has a usage file, measured just before the edit, with every disk of the ring this full. */
  measure(fill = 0.6) {
    const time = hoursLater(this.hour + 47).toISOString();
    const rows = this.builders.object.ring.devices.map(
      ({ host, device, weight }) => `${host},${device},${weight * fill}TB,${Math.max(8, weight)}TB,${time}\n`,
    );
    this.usage = `host,device,used,size,time\n${rows.join('')}`;
  }

  /** Runs `hours` after the last run. Returns the codes of what is held and warned of, and the report. */
  async sync({ hours = 48, ...options } = {}) {
    this.hour += hours;
    const columns = [
      ...new Set(this.disks.flatMap((disk) => Object.keys(disk).filter((key) => disk[key] !== undefined))),
    ];
    const snapshot = await snapshotOf({
      cluster: { ...this.keys, rings: { [this.ringName]: this.ring } },
      inventory: `${[columns, ...this.disks.map((disk) => columns.map((key) => disk[key] ?? ''))].join('\n')}\n`,
      builders: this.builders,
      history: this.history,
      usage: this.usage && (await loadUsage(this.usage, { measuredAt: hoursLater(this.hour) })),
      reports: this.reports,
    });
    const { builders, report } = decideCluster(snapshot, { now: hoursLater(this.hour), ...options });
    if (builders.object?.ring) this.builders = builders;
    if (report.rings[0].changed) this.history.push(builders.object.ring);
    const warnings = [...report.warnings, ...report.rings[0].warnings];
    return {
      held: report.objections.map(({ code }) => code),
      warned: warnings.map(({ code }) => code),
      report,
      warnings,
    };
  }

  /** Lists the ids of what is held, and runs again. */
  accept({ report }) {
    this.keys.accept = [...this.keys.accept, ...report.objections.map(({ accept }) => accept)];
    return this.sync({ hours: 0 });
  }
}
