import { asIoError } from './files.js';
import { StagedFile, sweepTemporaryFiles } from './staged-file.js';

export interface Delivery {
  path: string;
  bytes: Uint8Array;
  /** The mode of a new file. The default is the umask's. */
  mode?: number;
}

/**
 * Replaces files that others are reading, each in one step. None is replaced until all have been written out, so a
 * full disk changes nothing. The caller holds their lock.
 */
export function deliver(deliveries: readonly Delivery[], onDelivered?: (path: string) => void): void {
  const staged: StagedFile[] = [];
  let current = '';
  try {
    for (const { path, bytes, mode } of deliveries) {
      current = path;
      sweepTemporaryFiles(path);
      const file = new StagedFile(path);
      staged.push(file);
      file.write(bytes, mode);
    }
    for (const file of staged) {
      current = file.path;
      file.install();
      onDelivered?.(file.path);
      file.syncFolder();
    }
  } catch (error) {
    throw asIoError(error, `write ${current}`);
  } finally {
    for (const file of staged) file.discard();
  }
}
