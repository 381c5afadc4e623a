import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { EvidenceFile, EvidenceGatherer, Roles } from '../input/evidence.js';
import { MAX_INVENTORY_BYTES } from '../input/inventory/limits.js';
import { summaryOf } from '../input/unreadable.js';
import { type DiskReports, provesNothing } from '../model/disk-reports.js';
import { type Input, lost, present, UNASKED } from '../model/input.js';
import type { Usage } from '../model/usage.js';
import { BuilderError, orRefusal, type Warning, warningsFrom } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { amount } from '../text/words.js';
import { asIoError, readBounded } from './files.js';

/** Each is a file or a folder of files. The usage may also be a named pipe, or "-" for standard input. */
export interface EvidencePaths {
  usage?: string;
  reports?: string;
}

export interface Evidence {
  usage: Input<Usage>;
  reports: Input<DiskReports>;
  /** About single files and rows of the reports. The reason for which a whole input is lost is not repeated here. */
  warnings: Warning[];
}

/** How long a command that repairs waits for whatever writes a named pipe. */
const PATIENCE_MS = 20_000;
const MOST_FILES = 200_000;
const MOST_FOLDER_BYTES = 512 * 2 ** 20;
/** Hidden files, and those that are still being written. */
const PASSED_OVER = /^\.|\.(tmp|part)$|~$/;

/** Reads the usage and the reports. It never throws, as nothing in them may stop a repair. */
export async function readEvidence(paths: EvidencePaths): Promise<Evidence> {
  const { usage, reports } = await gather(paths, PATIENCE_MS);
  const warnings = warningsFrom({ REPORTS_UNREADABLE: provesNothing(problemsIn(reports)) });
  return {
    usage: inputOf(usage, (cause) => ({
      code: 'USAGE_UNREADABLE',
      message: `${cause} So it is unknown how full the disks are.`,
    })),
    reports: inputOf(reports, (cause) => ({ code: 'REPORTS_UNREADABLE', message: provesNothing([cause]) ?? cause })),
    warnings,
  };
}

/** "-" is standard input. A file that gives no time of its own is dated by its last change. */
export async function readUsage(path: string): Promise<Usage> {
  const { usage } = await gather({ usage: path }, undefined);
  if (usage === undefined || usage instanceof BuilderError)
    throw usage ?? new BuilderError('BAD_INPUT', 'Give the path of the usage.');
  return usage;
}

type Gathered<Value> = Value | BuilderError | undefined;
type GatheredReports = ReturnType<EvidenceGatherer['reports']>;

function problemsIn(reports: Gathered<GatheredReports>): readonly string[] {
  return reports === undefined || reports instanceof BuilderError ? [] : reports.problems;
}

function inputOf<Value>(outcome: Gathered<Value>, reasonFor: (cause: string) => Warning): Input<Value> {
  if (outcome === undefined) return UNASKED;
  return outcome instanceof BuilderError ? lost(reasonFor(summaryOf(outcome))) : present(outcome);
}

async function gather(
  paths: EvidencePaths,
  patienceMs: number | undefined,
): Promise<{ usage?: Gathered<Usage>; reports?: Gathered<GatheredReports> }> {
  const { usage, reports } = paths;
  if (usage === undefined && reports === undefined) return {};
  // Inputs that share no file get a gatherer each, so that one which is over a limit does not cost the other.
  if (usage !== undefined && reports !== undefined && !overlap(usage, reports))
    return { ...(await gather({ usage }, patienceMs)), ...(await gather({ reports }, patienceMs)) };

  const gatherer = new (await import('../input/evidence.js')).EvidenceGatherer();
  const ofUsage = usage === undefined ? [] : orRefusal(() => filesAt(usage));
  const ofReports = reports === undefined ? [] : usage === reports ? ofUsage : orRefusal(() => filesAt(reports));
  const files = new Map<string, { path: string; roles: Roles }>();
  for (const [role, listed] of [
    ['usage', ofUsage],
    ['reports', ofReports],
  ] as const) {
    for (const path of listed instanceof BuilderError ? [] : listed) {
      const file = files.get(resolve(path)) ?? { path, roles: { usage: false, reports: false } };
      files.set(resolve(path), file);
      file.roles[role] = true;
    }
  }
  for (const { path, roles } of files.values()) {
    const file = orRefusal(() => readFile(path, path === usage, patienceMs));
    if (file instanceof BuilderError) gatherer.fail(nameOf(path), file, roles);
    else await gatherer.add(file, roles);
  }
  return {
    ...(usage !== undefined && {
      usage: ofUsage instanceof BuilderError ? ofUsage : orRefusal(() => gatherer.usage(nameOf(usage))),
    }),
    ...(reports !== undefined && { reports: ofReports instanceof BuilderError ? ofReports : gatherer.reports() }),
  };
}

const nameOf = (path: string): string => (path === '-' ? 'Standard input' : path);

/** Whether both are one path, or one is the folder of the other. */
function overlap(left: string, right: string): boolean {
  const [one, other] = [resolve(left), resolve(right)];
  return one === other || dirname(one) === other || dirname(other) === one;
}

/** The path itself, or the files in that folder. A folder that is over a limit is refused whole. */
function filesAt(path: string): string[] {
  if (path === '-' || !withIoError(path, () => fs.statSync(path)).isDirectory()) return [path];
  const tooLarge = (limit: string): BuilderError =>
    new BuilderError('TOO_LARGE', `${printable(path)} has more than the limit of ${limit}. Delete the old files.`);
  const names = withIoError(path, () => fs.readdirSync(path)).filter((name) => !PASSED_OVER.test(name));
  if (names.length > MOST_FILES) throw tooLarge(`${amount(MOST_FILES)} files`);
  let bytes = 0;
  return names
    .sort()
    .map((name) => join(path, name))
    .filter((file) => {
      const stats = orRefusal(() => withIoError(file, () => fs.statSync(file)));
      if (stats instanceof BuilderError) return true;
      // A file that is too large by itself is never read, and costs only itself.
      bytes += stats.size > MAX_INVENTORY_BYTES ? 0 : stats.size;
      if (bytes > MOST_FOLDER_BYTES) throw tooLarge(`${MOST_FOLDER_BYTES / 2 ** 20} MiB`);
      return !stats.isDirectory();
    });
}

function readFile(path: string, mayBePipe: boolean, patienceMs: number | undefined): EvidenceFile {
  if (path === '-')
    return { name: nameOf(path), bytes: readBounded(0, MAX_INVENTORY_BYTES), writtenAt: Date.now() / 1000 };
  const stats = withIoError(path, () => fs.statSync(path));
  // A pipe would keep the run, and its repairs, waiting.
  if (!stats.isFile() && !mayBePipe) throw new BuilderError('IO', `${path} is not a file.`);
  const bytes = readBounded(path, MAX_INVENTORY_BYTES, patienceMs);
  return { name: path, bytes, writtenAt: (stats.isFile() ? stats.mtime.getTime() : Date.now()) / 1000 };
}

function withIoError<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw asIoError(error, `read ${path}`);
  }
}
