import { sum } from '../../collections.js';
import { diskKey } from '../../model/device.js';
import { type Pass, type ServerReport, serverKey } from '../../model/disk-reports.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { checkMatches } from '../inventory/limits.js';
import { isObject, parsed } from './json.js';

const HEADING = /^\s*\[(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)\] Checking /;
const ANSWER =
  /^\s*-> https?:\/\/(\S+):(\d+)\/recon\/(ringmd5|diskusage|replication|reconstruction)(?:\/\w+)?: (.*\S)\s*$/;
/** A server that did not answer has an error in this place, which may begin "[Errno". */
const HAS_ANSWERED = /^(\{|\[[{\]])/;

/** This follows a server's real answer, if none of its disks is mounted. */
const SECOND_REMARK = 'Error. No drive info';

type Fields = Record<string, unknown>;

/** Gathers the servers' answers from what `swift-recon --verbose` printed. Of several to one question, the newest counts. */
export class ReconAnswers {
  readonly #servers = new Map<string, ServerReport>();
  /** By server and question. */
  readonly #askedAt = new Map<string, number>();
  #isAnyDiskMounted = false;

  read(text: string, problems: InventoryProblem[]): void {
    checkMatches(text, /\n/g, 'lines');
    let askedAt = Number.NaN;
    let hasRings = false;
    for (const [index, line] of text.split('\n').entries()) {
      const [, host, port, question, answer] = ANSWER.exec(line) ?? [];
      if (!question || answer.startsWith(SECOND_REMARK)) {
        const [, day, clock] = HEADING.exec(line) ?? [];
        if (day) askedAt = Date.parse(`${day}T${clock}Z`) / 1000;
        continue;
      }
      hasRings ||= question === 'ringmd5';
      const key = serverKey({ host, port: Number(port) });
      if (Number.isNaN(askedAt)) problems.push({ line: index + 1, message: 'No heading says when this was asked.' });
      if (!(askedAt >= (this.#askedAt.get(`${key} ${question}`) ?? 0))) continue;
      this.#askedAt.set(`${key} ${question}`, askedAt);
      const server = this.#servers.get(key) ?? {};
      this.#servers.set(key, server);
      if (!this.#enter(server, question, HAS_ANSWERED.test(answer) ? answer : undefined, askedAt))
        problems.push({ line: index + 1, message: 'The answer is cut off or damaged.' });
    }
    if (!hasRings)
      problems.push({ line: 1, message: "It has no server's rings. Run `swift-recon` with --md5 and --verbose." });
  }

  byServer(): Map<string, ServerReport> {
    // Where disks are plain folders, under `mount_check = false`, Swift calls every one unmounted.
    if (!this.#isAnyDiskMounted) for (const server of this.#servers.values()) server.unmounted = undefined;
    return this.#servers;
  }

  /** Replaces what the server has said before, even by nothing. Returns false for an answer that cannot be read. */
  #enter(server: ServerReport, question: string, answer: string | undefined, askedAt: number): boolean {
    if (question === 'diskusage') {
      this.#isAnyDiskMounted ||= Boolean(answer?.includes("'mounted': True"));
      server.unmounted = answer === undefined ? undefined : unmountedIn(answer);
      return true;
    }
    const fields = answer === undefined ? undefined : fieldsOf(fromPython(answer));
    if (question === 'ringmd5') server.rings = fields && { md5s: md5sIn(fields), askedAt };
    else if (question === 'replication') server.replicator = fields && replicatorPassIn(fields);
    else server.reconstructor = passThatEnded(fields?.object_reconstruction_last);
    return answer === undefined || fields !== undefined;
  }
}

/** Room for failures with every disk of the largest ring. */
const LONGEST_ANSWER = 2 ** 21;
const PYTHON_TOKEN = /u?'((?:[^'\\]|\\.)*)'|u?("(?:[^"\\]|\\.)*")|\b(True|False|None)\b|(?<=\d)L\b/g;
const IN_JSON: Record<string, string> = { True: 'true', False: 'false', None: 'null' };

/** Reads a value as Python 2 or 3 prints it. It gives undefined for anything else. */
function fromPython(text: string): unknown {
  if (text.length > LONGEST_ANSWER) return undefined;
  const json = text.replace(PYTHON_TOKEN, (_, single?: string, double?: string, word = '') =>
    single === undefined ? (double ?? IN_JSON[word] ?? '') : JSON.stringify(single.replace(/\\(.)/g, '$1')),
  );
  return parsed(json);
}

function fieldsOf(value: unknown): Fields | undefined {
  return isObject(value) ? value : undefined;
}

function md5sIn(fields: Fields): Record<string, string> {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([path, md5]) => (typeof md5 === 'string' ? [[path.replace(/.*\//, ''), md5]] : [])),
  );
}

/** Most servers have none, and their long lists are not parsed. */
function unmountedIn(answer: string): string[] {
  const disks = /'mounted': (?!True)/.test(answer) ? fromPython(answer) : [];
  return (Array.isArray(disks) ? disks : [])
    .map(fieldsOf)
    .flatMap((disk) => (typeof disk?.device === 'string' && disk.mounted !== true ? disk.device : []));
}

/** A daemon that has never finished a pass has `None` for its time. */
function passThatEnded(endedAt: unknown): Pass | undefined {
  return typeof endedAt === 'number' && endedAt > 0 && endedAt < Infinity
    ? { endedAt, failures: new Map(), otherFailures: 0 }
    : undefined;
}

/** A pass that does not count its failures proves nothing. */
function replicatorPassIn(fields: Fields): Pass | undefined {
  const pass = passThatEnded(fields.replication_last ?? fields.object_replication_last);
  const stats = fieldsOf(fields.replication_stats);
  if (!pass || typeof stats?.failure !== 'number') return undefined;
  const failures = new Map<string, number>();
  for (const [host, disks] of Object.entries(fieldsOf(stats.failure_nodes) ?? {})) {
    for (const [device, count] of Object.entries(fieldsOf(disks) ?? {}))
      failures.set(diskKey({ host, device }), typeof count === 'number' && count > 0 ? count : 1);
  }
  return { ...pass, failures, otherFailures: Math.max(0, stats.failure - sum(failures.values(), Number)) };
}
