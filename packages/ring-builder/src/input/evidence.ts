import type { DiskReports, VersionReport } from '../model/disk-reports.js';
import type { HostReport } from '../model/host-report.js';
import type { Usage } from '../model/usage.js';
import { BuilderError, decoding } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { amount } from '../text/words.js';
import { asBuffer, headOf } from './bytes.js';
import { isHostReport, readHostReport } from './hosts/read-host-report.js';
import { decodeDamagedText, isZip } from './inventory/decode.js';
import { isReconOutput, type ReconOutput, readRecon } from './recon/read-recon.js';
import { ReconServers } from './recon/servers.js';
import { summaryOf } from './unreadable.js';
import { type UsageFile, usageFrom } from './usage/gather-usage.js';
import { statementsInHostReport, statementsInRecon } from './usage/statements-of-hosts.js';

// The files under `usage` and `reports`. Each is a host report, the output of `swift-recon`, or a table, and is parsed
// once even if both keys name it.

export interface EvidenceFile {
  /** What messages call it. */
  name: string;
  bytes: Uint8Array;
  /** In Unix seconds. It dates the figures of a file that gives no time. */
  writtenAt: number;
}

/** Which of the two keys name a file. */
export interface Roles {
  usage: boolean;
  reports: boolean;
}

export interface LoadedReports extends DiskReports {
  /** A sentence for each file or row that cannot be read. Those prove nothing, and the rest count. */
  readonly problems: readonly string[];
}

// Tables and recon's output take many times their size to parse, so all of them together have a limit. Past it none
// counts, as a file that was left out might overrule one that was read. Host reports are cheap, and count regardless.
const MOST_TABLE_BYTES = 64 * 2 ** 20;
const MOST_ROWS = 500_000;
/** A workbook is compressed, so it is charged at least this. */
const LEAST_WORKBOOK_BYTES = 2 ** 20;
const PAST_LIMIT = `The tables and recon output are over the limit of ${MOST_TABLE_BYTES / 2 ** 20} MiB or ${amount(MOST_ROWS)} rows in all, so none of them counts until the old ones are deleted`;

/** Takes in files one at a time, so that a large folder is never in memory whole. */
export class EvidenceGatherer {
  readonly #hosts = { usage: new Map<string, HostReport>(), reports: new Map<string, HostReport>() };
  readonly #usageFiles: UsageFile[] = [];
  readonly #versions: VersionReport[][] = [];
  readonly #recon = new ReconServers();
  readonly #problems: string[][] = [];
  readonly #usageErrors: { name: string; error: BuilderError; isInReports: boolean }[] = [];
  #tableBytes = 0;
  #rowCount = 0;

  /** Never throws: a file that cannot be read costs only itself, even if it meets a bug. */
  async add(file: EvidenceFile, roles: Roles): Promise<void> {
    try {
      if (isHostReport(file.bytes)) this.#addHostReport(file, roles);
      else if (!this.#charge(file)) return;
      else if (isZeroed(file.bytes)) throw new BuilderError('BAD_INVENTORY', `${file.name}: It is not text.`);
      else if (isReconOutput(file.bytes)) this.#addRecon(file, roles);
      else await this.#addTable(file, roles);
    } catch (error) {
      this.fail(file.name, error, roles);
    }
  }

  /** Notes that a file cannot be read. The error's message names it. */
  fail(name: string, cause: unknown, roles: Roles): void {
    const error =
      cause instanceof BuilderError
        ? cause
        : new BuilderError('IO', `Reading ${name} met a bug in ring-builder: ${cause}.`, { cause });
    if (roles.reports) this.#problems.push([summaryOf(error)]);
    if (roles.usage) this.#usageErrors.push({ name, error, isInReports: roles.reports });
  }

  reports(): LoadedReports {
    const [hosts, problems] = [this.#hosts.reports, this.#problems.flat()];
    return this.#isPastLimit
      ? { versions: [], servers: new Map(), hosts, problems: [`${PAST_LIMIT}.`, ...problems] }
      : { versions: this.#versions.flat(), servers: this.#recon.byServer(), hosts, problems };
  }

  /** `name` is that of the file or the folder. It throws if there is no figure for any disk. */
  usage(name: string): Usage {
    const { error } = this.#usageErrors.find((failure) => failure.name === name) ?? {};
    if (error) throw error;
    const ofHosts = Array.from(this.#hosts.usage.values(), (report) => ({
      name: report.source,
      writtenAt: report.time,
      statements: statementsInHostReport(report),
      problems: [],
    }));
    // The reports name their own unreadable files.
    const unread = this.#usageErrors.flatMap((one) => (one.isInReports ? [] : summaryOf(one.error).replace(/\.$/, '')));
    return this.#isPastLimit
      ? usageFrom(name, ofHosts, [PAST_LIMIT, ...unread])
      : usageFrom(name, [...this.#usageFiles, ...ofHosts], unread);
  }

  get #isPastLimit(): boolean {
    return this.#tableBytes > MOST_TABLE_BYTES || this.#rowCount > MOST_ROWS;
  }

  /** Counts the file against the limit, and returns whether it is still worth parsing. */
  #charge({ bytes }: EvidenceFile): boolean {
    this.#tableBytes += Math.max(bytes.length, isZip(bytes) ? LEAST_WORKBOOK_BYTES : 0);
    return !this.#isPastLimit;
  }

  /** A host's newest report counts, even if it is damaged. */
  #addHostReport({ name, bytes, writtenAt }: EvidenceFile, roles: Roles): void {
    const report = {
      ...decoding(printable(name), () => readHostReport(bytes, name)),
      ...(writtenAt > 0 && { writtenAt }),
    };
    for (const role of ['usage', 'reports'] as const) {
      const known = this.#hosts[role].get(report.host);
      const isNewest = !known || report.time > known.time || (report.time === known.time && report.fault);
      if (roles[role] && isNewest) this.#hosts[role].set(report.host, report);
    }
    if (report.fault) throw new BuilderError('BAD_INVENTORY', `${printable(name)}: ${report.fault}`);
  }

  #addRecon({ name, bytes, writtenAt }: EvidenceFile, roles: Roles): void {
    const output = decoding(printable(name), () => readRecon(decodeDamagedText(bytes)));
    this.#rowCount += output.answers.length;
    if (roles.reports) {
      for (const answer of output.answers) this.#recon.add(answer);
      this.#problems.push(problemsOfRecon(output, printable(name)));
    }
    if (roles.usage) {
      const found = decoding(printable(name), () => statementsInRecon(output));
      this.#addUsage({ ...found, name, writtenAt, hint: 'Run `swift-recon` with --diskusage and --verbose.' });
    }
  }

  /** A table under both keys serves the one whose columns it has. */
  async #addTable({ name, bytes, writtenAt }: EvidenceFile, roles: Roles): Promise<void> {
    const mayHaveVersions = roles.reports && (!roles.usage || isZip(bytes) || mentions(bytes, /version/i));
    const mayHaveUsage = roles.usage && (!mayHaveVersions || isZip(bytes) || mentions(bytes, /used/i));
    const readUsage = async (): Promise<void> => {
      const { readUsageTable } = await import('./usage/usage-table.js');
      this.#addUsage({ ...(await readUsageTable(bytes, name, writtenAt)), name, writtenAt });
    };
    const readVersions = async (): Promise<void> => {
      const { readVersionFile } = await import('./reports/read-tables.js');
      const { versions, problems, rowCount } = await readVersionFile(bytes, name);
      this.#versions.push(versions);
      this.#problems.push(problems);
      this.#rowCount += rowCount;
    };
    const outcomes = await Promise.allSettled([
      ...(mayHaveVersions ? [readVersions()] : []),
      ...(mayHaveUsage ? [readUsage()] : []),
    ]);
    const failures = outcomes.filter((outcome) => outcome.status === 'rejected');
    if (failures.length === outcomes.length) throw failures[0].reason;
  }

  #addUsage(file: UsageFile): void {
    this.#usageFiles.push(file);
    this.#rowCount += file.statements.length + file.problems.length;
  }
}

/** A crash can leave a file full of zeros, in which the search for readable rows would take very long. */
function isZeroed(bytes: Uint8Array): boolean {
  return asBuffer(bytes).includes(Buffer.alloc(2 ** 16));
}

/** Whether the start of a text has the word, in UTF-8 or UTF-16. */
function mentions(bytes: Uint8Array, word: RegExp): boolean {
  return word.test(headOf(bytes, 2 ** 14));
}

function problemsOfRecon({ answers, problems }: ReconOutput, name: string): string[] {
  const undated = answers.find(({ askedAt }) => askedAt === undefined);
  const hasRings = answers.some(({ question }) => question === 'ringmd5');
  return [
    ...problems.map(({ line, message }) => `${name} line ${line}: ${message}`),
    ...(undated ? [`${name} line ${undated.line}: No heading says when this was asked.`] : []),
    ...(hasRings ? [] : [`${name}: It has no server's rings. Run \`swift-recon\` with --md5 and --verbose.`]),
  ];
}
