import { exportSwift } from 'ring-builder';
import { hostReportText, md5Of } from '../support/host-reports.js';
import { reconText } from '../support/recon-text.js';
import { hoursLater } from '../support/rings.js';
import { fragmentsNeeded, World } from './world.js';

export const PROXY = 'proxy';
const SUFFIXES = 8;

/**
 * Swift. Each host's daemons go by the ring that this host has. They push what they own to the other owners, and hand over
 * what they do not own, which they delete once it has been taken. Only an owner of whole copies counts its failures.
 */
export class PushingWorld extends World {
  /** The hosts whose daemons cannot find themselves in the ring, and so end passes that do nothing. */
  lostHosts = new Set();
  isProxyStuck = false;
  /** The hour of the last reports, while the timer asks for no new ones. */
  unaskedSince;
  /** Whether some script says, beside the reports, that each host has caught up with the newest rings. */
  claimsVersions = false;
  /** By host, its recon cache. */
  #caches = new Map();
  /** By "serial ring partition": the fragment numbers that are whole there. Whole copies are all number 0. */
  #pieces = new Map();
  /** The same keys, for folders that a push has begun to fill. */
  #begun = new Set();

  /** `reportsBy` is "probe" or "recon". */
  constructor(random, { reportsBy }) {
    super(random);
    this.reportsBy = reportsBy;
  }

  publish(name, entry) {
    const isFirst = !this.published.has(name);
    entry.md5 = md5Of(exportSwift(entry.builder.ring, { format: 1, fileName: `${name}.ring.gz` }));
    super.publish(name, entry);
    if (!isFirst) return;
    this.loaded.set(`${PROXY} ${name}`, entry);
    for (let partition = 0; partition < entry.ring.partitionCount; partition++)
      for (const [index, device] of entry.ring.devicesOf(partition).entries())
        this.#piecesOn(this.diskOf(name, device), name, partition).add(entry.builder.erasureCode ? index : 0);
  }

  /** An owner of a coded partition has it only with its own fragment. */
  has = (disk, name, partition) => {
    const { ring, builder } = this.newest(name);
    const index = builder.erasureCode
      ? ring.devicesOf(partition).findIndex((device) => this.diskOf(name, device) === disk)
      : -1;
    const pieces = this.#piecesOn(disk, name, partition);
    return index < 0 ? pieces.size > 0 : pieces.has(index);
  };

  /** One hour of the hosts' work. */
  work(hour, isCalm) {
    const now = hoursLater(hour).getTime() / 1000;
    if (isCalm) this.mend();
    // A delivery reaches all hosts at once, unless it goes wrong.
    this.loadRings(isCalm || this.random.chance(0.75));
    for (const name of this.isProxyStuck ? [] : this.published.keys())
      this.loaded.set(`${PROXY} ${name}`, this.newest(name));
    const hosts = this.hosts.filter((host) => !this.downHosts.has(host));
    for (const host of hosts) if (isCalm || this.random.chance(0.93)) this.#makePasses(host, now - 60, isCalm);
    this.reportFiles.delete('versions');
    if (this.claimsVersions) this.reportFiles.set('versions', this.#claimedVersions());
    if (this.unaskedSince !== undefined) return;
    if (this.reportsBy === 'recon') this.#send('recon', this.#reconAt(now), isCalm);
    else for (const host of [...hosts, PROXY]) this.#send(host, this.#reportOf(host, now), isCalm);
  }

  mend() {
    this.lostHosts.clear();
    this.isProxyStuck = false;
    this.unaskedSince = undefined;
    this.claimsVersions = false;
  }

  #claimedVersions() {
    const rowsOf = (name) => this.hosts.map((host) => `${name},${host},${this.newest(name).ring.version}\n`);
    return `ring,host,version\n${[...this.published.keys()].flatMap(rowsOf).join('')}`;
  }

  #keyOf = (disk, name, partition) => `${disk.serial} ${name} ${partition}`;

  #piecesOn(disk, name, partition) {
    const key = this.#keyOf(disk, name, partition);
    if (!this.#pieces.has(key)) this.#pieces.set(key, new Set());
    return this.#pieces.get(key);
  }

  /** Swift knows only addresses. */
  #at = ({ host, device }) => this.disks.findLast((disk) => disk.host === host && disk.device === device);

  #makePasses(host, time, isCalm) {
    const stats = { attempted: 0, failure: 0, failure_nodes: {}, remove: 0, rsync: 0 };
    const fail = (target) => {
      stats.failure++;
      stats.failure_nodes[target.host] ??= {};
      stats.failure_nodes[target.host][target.device] = 1 + (stats.failure_nodes[target.host][target.device] ?? 0);
    };
    for (const name of this.lostHosts.has(host) ? [] : this.published.keys()) {
      const entry = this.loaded.get(`${host} ${name}`);
      const isCoded = Boolean(entry?.builder.erasureCode);
      for (const device of entry?.ring.devicesAt({ host }) ?? []) {
        const disk = this.#at(device);
        if (!this.answers(disk)) {
          if (!isCoded) entry.ring.devices.forEach(fail);
          continue;
        }
        for (const partition of this.#foldersOn(disk, name)) {
          const job = { name, partition, disk, device, owners: entry.ring.devicesOf(partition), isCalm };
          if (isCoded) this.#reconstruct(job, fragmentsNeeded(entry.builder));
          else this.#replicate(job, stats, fail);
        }
      }
    }
    const reconstructor = { object_reconstruction_last: time, object_reconstruction_time: 0.5 };
    this.#caches.set(host, { replication_last: time, replication_stats: stats, ...reconstructor });
  }

  #foldersOn(disk, name) {
    const partitions = Array.from({ length: this.newest(name).ring.partitionCount }, (_, partition) => partition);
    return partitions.filter(
      (partition) =>
        this.partitionsOn(disk, name).has(partition) || this.#begun.has(this.#keyOf(disk, name, partition)),
    );
  }

  #replicate(job, stats, fail) {
    const isOwner = job.owners.some(({ id }) => id === job.device.id);
    const isWhole = this.#piecesOn(job.disk, job.name, job.partition).size > 0;
    const others = job.owners.filter(({ id }) => id !== job.device.id);
    const failed = others.filter((owner) => !(isWhole ? this.#push(job, owner, 0) : this.answers(this.#at(owner))));
    stats.attempted++;
    if (isOwner) return failed.forEach(fail);
    stats.rsync += others.length;
    if (failed.length > 0) return;
    stats.remove++;
    this.#drop(job, 0);
  }

  #reconstruct(job, needed) {
    const { name, partition, owners, disk } = job;
    const own = owners.findIndex(({ id }) => id === job.device.id);
    const pieces = this.#piecesOn(disk, name, partition);
    for (const index of pieces) if (index !== own && this.#push(job, owners[index], index)) this.#drop(job, index);
    if (own < 0 && pieces.size === 0) this.#drop(job, 0);
    const readable = new Set(
      owners
        .map(this.#at)
        .filter(this.answers)
        .flatMap((owner) => [...this.#piecesOn(owner, name, partition)]),
    );
    if (!pieces.has(own) || readable.size < needed) return;
    for (const partner of [own + 1, own + owners.length - 1].map((index) => index % owners.length))
      this.#push(job, owners[partner], partner);
  }

  /** Returns whether the owner has the piece afterwards. A push may break off, and leave a folder that is not full. */
  #push({ name, partition, isCalm }, owner, index) {
    const disk = this.#at(owner);
    if (!this.answers(disk)) return false;
    const pieces = this.#piecesOn(disk, name, partition);
    if (pieces.has(index) || isCalm || this.random.chance(0.5)) {
      pieces.add(index);
      this.partitionsOn(disk, name).add(partition);
      return true;
    }
    this.#begun.add(this.#keyOf(disk, name, partition));
    return false;
  }

  #drop({ name, partition, disk }, index) {
    const pieces = this.#piecesOn(disk, name, partition);
    pieces.delete(index);
    if (pieces.size > 0) return;
    this.partitionsOn(disk, name).delete(partition);
    this.#begun.delete(this.#keyOf(disk, name, partition));
  }

  #ringsOn(host) {
    const entries = [...this.published.keys()].map((name) => [
      `${name}.ring.gz`,
      this.loaded.get(`${host} ${name}`)?.md5,
    ]);
    return Object.fromEntries(entries.filter(([, md5]) => md5));
  }

  #disksOf = (host) => this.disks.filter((disk) => disk.host === host && !disk.isPulled);

  #reportOf(host, time) {
    const foldersOn = (disk) =>
      [...this.published.keys()].map((name) => {
        // A large partition of whole copies has all its suffix folders long before it is full.
        const countOf = (partition) =>
          this.partitionsOn(disk, name).has(partition) || !this.newest(name).builder.erasureCode
            ? SUFFIXES
            : SUFFIXES / 2;
        return [
          name.replace('object', 'objects'),
          Object.fromEntries(this.#foldersOn(disk, name).map((partition) => [partition, countOf(partition)])),
        ];
      });
    const factsOf = (disk) =>
      disk.isWiped
        ? { serial: disk.serial, fileSystem: 'new' }
        : {
            mounted: this.answers(disk),
            serial: disk.serial,
            fileSystem: disk.serial,
            ...Object.fromEntries(foldersOn(disk)),
          };
    const disks = Object.fromEntries(this.#disksOf(host).map((disk) => [disk.device, factsOf(disk)]));
    const recon = { object: this.#caches.get(host) ?? { replication_last: null, object_reconstruction_last: null } };
    return hostReportText({ host, time, rings: this.#ringsOn(host), disks, recon });
  }

  #reconAt(time) {
    const answerOf = (host) => {
      const { replication_last: endedAt, replication_stats: stats } = this.#caches.get(host) ?? {};
      const mounted = Object.fromEntries(this.#disksOf(host).map((disk) => [disk.device, this.answers(disk)]));
      return this.downHosts.has(host) ? {} : { rings: this.#ringsOn(host), endedAt, stats, mounted };
    };
    return reconText(time, Object.fromEntries(this.hosts.map((host) => [`${host}:6200`, answerOf(host)])));
  }

  /** A report may be lost, which leaves the last one in place, or be cut short. */
  #send(file, text, isCalm) {
    const fate = isCalm ? 1 : this.random.below(20);
    if (fate > 0) this.reportFiles.set(file, fate === 19 ? text.slice(0, this.random.below(text.length)) : text);
  }
}
