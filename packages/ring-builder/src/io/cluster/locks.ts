import fs from 'node:fs';
import { basename } from 'node:path';
import { BuilderError } from '../../notices/errors.js';
import { asIoError, attempt } from '../files.js';
import type { Lock, LockOptions } from '../lock.js';
import { acquireLock } from '../lock.js';
import { pathsIn } from '../paths.js';

/** The builders' locks, by ring name. */
export interface RingLocks {
  held: Map<string, Lock>;
  /** Why a ring's lock could not be taken. The other rings go ahead. */
  faults: Map<string, BuilderError>;
}

/** Locks are always taken in one order, so that two runs cannot each hold what the other waits for. */
export async function withLocks<Result>(
  names: readonly string[],
  dir: string,
  options: LockOptions,
  work: (locks: RingLocks) => Promise<Result>,
): Promise<Result> {
  const locks: RingLocks = { held: new Map(), faults: new Map() };
  const action = `open the builders in ${dir} for editing`;
  let made: string | undefined;
  try {
    if (names.length > 0) made = fs.mkdirSync(dir, { recursive: true });
    for (const file of names.map((name) => `${name}.builder`).sort()) {
      const name = basename(file, '.builder');
      await acquireLock(pathsIn(dir, name).builder, options).then(
        (lock) => locks.held.set(name, lock),
        (error: unknown) => {
          const fault = asIoError(error, action);
          if (!(fault instanceof BuilderError && fault.code === 'IO')) throw fault;
          locks.faults.set(name, fault);
        },
      );
    }
    const [fault] = locks.faults.values();
    if (fault && locks.held.size === 0) throw fault;
    return await work(locks);
  } catch (error) {
    throw asIoError(error, action);
  } finally {
    for (const lock of locks.held.values()) lock.release();
    // Removes the folder only if it is still empty.
    if (made) attempt(() => fs.rmdirSync(dir));
  }
}
