import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

const TEMPORARY_ENDING = /^\.[\da-f-]{36}\.tmp$/;

export async function writeAtomically(path: string, bytes: Uint8Array): Promise<void> {
  const temporary = `${path}.${randomUUID()}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(temporary, bytes, { flag: 'wx', flush: true });
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
  // This makes the rename outlast a power cut, but not every system can sync a folder.
  await syncFolder(dirname(path)).catch(() => {});
}

/** Deletes the temporary files of crashed writes. Another process's write that is still running then fails with ENOENT. */
export async function removeLeftovers(path: string): Promise<void> {
  const [folder, name] = [dirname(path), basename(path)];
  const entries = await readdir(folder).catch(() => []);
  const leftovers = entries.filter(
    (entry) => entry.startsWith(name) && TEMPORARY_ENDING.test(entry.slice(name.length)),
  );
  await Promise.allSettled(leftovers.map((entry) => rm(join(folder, entry))));
}

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}
