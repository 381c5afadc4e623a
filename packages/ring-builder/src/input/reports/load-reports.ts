import { badInput } from '../../notices/errors.js';
import { EvidenceGatherer, type LoadedReports } from '../evidence.js';
import { type FileContents, named, numbered } from '../file-contents.js';

/** A disk, or without `device` all of a host's, has made every fetch that this version of a ring lists for it. */
export interface ReportRow {
  /** A ring's name in the cluster file, or its id. */
  ring: string;
  host: string;
  port?: number;
  device?: string;
  version: number;
}

/** Reads rows, host reports, tables of `ring`, `host`, `device` and `version`, and what `swift-recon --verbose` printed. */
export async function loadReports(sources: Iterable<FileContents | ReportRow>): Promise<LoadedReports> {
  if (typeof sources !== 'object' || !(Symbol.iterator in Object(sources)) || sources instanceof Uint8Array)
    throw badInput('The reports must be a list of rows, or of the contents of files.');
  const all = [...sources];
  const rows = all.filter((source) => !isContents(source));
  const files = [
    ...all.filter(isContents).map(numbered),
    ...(rows.length > 0 ? [named(JSON.stringify(rows), 'reports')] : []),
  ];
  const gatherer = new EvidenceGatherer();
  for (const file of files) await gatherer.add({ ...file, writtenAt: 0 }, { usage: false, reports: true });
  return gatherer.reports();
}

function isContents(source: FileContents | ReportRow): source is FileContents {
  return typeof source === 'string' || source instanceof Uint8Array || 'bytes' in Object(source);
}
