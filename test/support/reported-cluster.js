// A strict Swift cluster in memory, whose hosts send host reports. A test says what is on each disk.
import { decideCluster, encodeBuilder, exportSwift, parseFile, snapshotOf } from 'ring-builder';
import { hostReportText, md5Of } from './host-reports.js';
import { range } from './rings.js';

export const SUFFIXES = 20;
const COLUMNS = ['zone', 'host', 'device', 'weight', 'serial', 'state'];

export class ReportedCluster {
  now = 2e9;
  builders = {};
  /** Beside its row, each has what `hostReportText` takes, in `facts`. */
  disks = range(6).map((place) => ({
    ...{ zone: place, host: `h${place}`, device: 'sda', weight: 8, serial: `SERIAL${place}`, state: '' },
    facts: { serial: `SERIAL${place}`, fileSystem: `fs${place}`, objects: {} },
  }));
  /** By host, a function that changes its report, or drops it. */
  spoil = {};
  /** By host, its recon cache. */
  recon = {};
  /** The MD5 of each version. */
  md5s = [];

  static async start(keys = '', clients = ['proxy'], cells = {}) {
    const cluster = new ReportedCluster();
    for (const disk of cluster.disks) Object.assign(disk, cells);
    cluster.text = `strict: true\ninventory: disks.csv\nreports: hosts\nclients: [${clients}]
rings:\n  object: { partPower: 4, port: 6200, minPartHours: 0, hash: md5, swiftFormat: 1${keys && `, ${keys}`} }\n`;
    await cluster.sync({ create: true, confirmed: true });
    cluster.fill();
    await cluster.sync();
    return cluster;
  }

  get ring() {
    return this.builders.object.ring;
  }

  disk = (host) => this.disks.find((disk) => disk.host === host);
  #diskOf = (id) => this.disk(this.ring.devices.find((device) => device.id === id)?.host);

  ownersOf(partition) {
    const { cells, width } = this.ring.table;
    return Array.from(cells.subarray(partition * width, (partition + 1) * width), this.#diskOf);
  }

  /** The ring's moves, each with the suffix counts of its two disks. */
  get moves() {
    const { partition: partitions, index, source } = this.ring.inFlight;
    return Array.from(partitions, (partition, move) => ({
      partition,
      receiver: this.ownersOf(partition)[index[move]],
      source: this.#diskOf(source[move]),
    }));
  }

  /** Gives every owner its partitions. */
  fill(suffixes = SUFFIXES) {
    for (const partition of range(16))
      for (const { facts } of this.ownersOf(partition)) facts.objects[partition] = suffixes;
  }

  /** As replication leaves the disks. */
  settle() {
    for (const { facts } of this.disks) facts.objects = {};
    this.fill();
  }

  snapshot(edit = (inventory) => inventory) {
    const rings = { 'object.ring.gz': this.md5s.at(-1) };
    const reports = ['proxy', ...this.disks.map(({ host }) => host)].flatMap((host) => {
      const disk = this.disk(host);
      const report = { host, time: this.now, rings, disks: disk && { sda: disk.facts }, recon: this.recon[host] };
      const spoilt = this.spoil[host] ? this.spoil[host](report) : report;
      return typeof spoilt === 'object' ? hostReportText(spoilt) : (spoilt ?? []);
    });
    const rows = this.disks.map((disk) => COLUMNS.map((column) => disk[column]));
    const inventory = `${[COLUMNS, ...rows].join('\n')}\n`;
    return snapshotOf({
      cluster: this.text,
      inventory: edit(inventory),
      builders: this.builders,
      reports: this.md5s.length > 0 ? reports : [],
    });
  }

  get date() {
    return new Date(1000 * this.now);
  }

  /** A run, ten minutes after the last. Gives its report, with the one ring's fields and all warnings by code. */
  async sync(options) {
    this.now += 600;
    const { builders, report } = decideCluster(await this.snapshot(), { now: this.date, ...options });
    this.isStored = builders.object !== this.builders.object;
    this.builders = { object: parseFile(encodeBuilder(builders.object)).builder };
    this.md5s[this.ring.version] = md5Of(exportSwift(this.ring, { format: 1, fileName: 'object.ring.gz' }));
    const [ring] = report.rings;
    const warned = Object.fromEntries(
      [...ring.warnings, ...report.warnings].map(({ code, message }) => [code, message]),
    );
    return { ...ring, ...report, warned, waits: ring.waitingFor.map(({ host, cause }) => `${host} ${cause}`).sort() };
  }

  async mark(host, state) {
    this.disk(host).state = state;
    return this.sync({ confirmed: true });
  }
}
