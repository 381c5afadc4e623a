import { type ServerReport, serverKey } from '../../model/disk-reports.js';
import { EMPTY_FILL } from '../../model/usage.js';
import { isObject } from '../reports/json.js';
import { fieldsOf, reconstructorPassIn, replicatorPassIn } from './passes.js';
import type { ReconAnswer } from './read-recon.js';

/** Gathers what each server answered. Of several answers to one question the newest counts, even if it is silence. */
export class ReconServers {
  /** By host, and then by port. */
  readonly #hosts = new Map<string, Map<number, ServerReport>>();
  /** By server and question. */
  readonly #askedAt = new Map<string, number>();

  add({ host, port, question, askedAt, value }: ReconAnswer): void {
    const key = `${host} ${port} ${question}`;
    if (askedAt === undefined || askedAt < (this.#askedAt.get(key) ?? 0)) return;
    this.#askedAt.set(key, askedAt);
    const servers = this.#hosts.get(host) ?? new Map<number, ServerReport>();
    const server = servers.get(port) ?? {};
    this.#hosts.set(host, servers.set(port, server));
    if (question === 'ringmd5') server.rings = isObject(value) ? { md5s: md5sIn(value), askedAt } : undefined;
    else if (question === 'diskusage') Object.assign(server, disksIn(value), { disksAskedAt: askedAt });
    else if (question === 'replication') server.replicator = replicatorPassIn(value);
    else if (question === 'reconstruction') server.reconstructor = reconstructorPassIn(value);
  }

  /** By `serverKey`. `swift-recon` may ask only one of a host's ports for its disks, and then that answers for the others. */
  byServer(): Map<string, ServerReport> {
    const all = new Map<string, ServerReport>();
    for (const [host, servers] of this.#hosts) {
      const asked = [...servers.values()].filter((server) => 'mounts' in server);
      const ofHost = asked.length < servers.size ? disksOfHost(asked) : {};
      for (const [port, server] of servers) all.set(serverKey({ host, port }), { ...ofHost, ...server });
    }
    return all;
  }
}

/** A disk is mounted if some server of its host says so, and none denies it. */
function disksOfHost(servers: readonly ServerReport[]): Pick<ServerReport, 'mounts' | 'disksAskedAt'> {
  const mounts = new Map<string, boolean>();
  for (const [device, isMounted] of servers.flatMap((server) => [...(server.mounts ?? [])]))
    mounts.set(device, isMounted && mounts.get(device) !== false);
  const times = servers.flatMap(({ disksAskedAt }) => disksAskedAt ?? []);
  return { mounts, disksAskedAt: times.length > 0 ? Math.min(...times) : undefined };
}

function md5sIn(fields: Record<string, unknown>): Record<string, string> {
  const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
  return Object.fromEntries(
    Object.entries(fields).flatMap(([path, md5]) => (typeof md5 === 'string' ? [[nameOf(path), md5]] : [])),
  );
}

function disksIn(value: unknown): Pick<ServerReport, 'mounts' | 'emptyDisks'> {
  if (!Array.isArray(value)) return { mounts: undefined, emptyDisks: undefined };
  const [mounts, emptyDisks] = [new Map<string, boolean>(), [] as string[]];
  for (const { device, mounted, used, size } of value.map(fieldsOf)) {
    if (typeof device !== 'string') continue;
    mounts.set(device, mounted === true);
    if (typeof used === 'number' && typeof size === 'number' && used < size * EMPTY_FILL) emptyDisks.push(device);
  }
  return { mounts, emptyDisks };
}
