import type { Usage } from '../../model/usage.js';
import { EvidenceGatherer } from '../evidence.js';
import { type FileContents, named, numbered } from '../file-contents.js';

export interface UsageOptions {
  /** What messages call the file. */
  name?: string;
  /** When it was measured, if it does not say so itself. The default is now. */
  measuredAt?: Date;
}

/**
 * Reads host reports, tables of `host`, `device`, `used` and `size`, or what `swift-recon --diskusage --verbose` printed.
 * Each disk's figure is judged alone. It throws only if nothing is said of any disk.
 */
export async function loadUsage(
  source: FileContents | readonly FileContents[],
  options: UsageOptions = {},
): Promise<Usage> {
  const { name = 'The usage file', measuredAt = new Date() } = options;
  const gatherer = new EvidenceGatherer();
  const files = Array.isArray(source) ? source.map(numbered) : [named(source as FileContents, name)];
  for (const file of files)
    await gatherer.add({ ...file, writtenAt: measuredAt.getTime() / 1000 }, { usage: true, reports: false });
  return gatherer.usage(Array.isArray(source) ? name : files[0].name);
}
