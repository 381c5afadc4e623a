import fs from 'node:fs';
import { secondsOf, seeTime } from '../builder/clock.js';
import { commitTogether } from '../io/commit.js';
import { asIoError, attempt } from '../io/files.js';
import { hasLeftovers } from '../io/leftovers.js';
import type { Lock, LockOptions } from '../io/lock.js';
import { acquireLock } from '../io/lock.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import type { ClusterPlan } from './plan.js';
import type { RingSync } from './ring-report.js';

/** By the paths of their builders. */
export type HeldLocks = ReadonlyMap<string, Lock>;

/** Writes the rings that are due, and enters that in their reports. Returns a warning if it broke off. */
export async function writeRings(
  { runs, isHeld, options: { now } }: ClusterPlan,
  rings: RingSync[],
  locks: HeldLocks,
): Promise<Warning[]> {
  const due = runs.flatMap(({ stored, actual: { after } }, place) => {
    const { before, ringIsBehind, mendsSwiftRing, paths } = stored;
    const needsMending = ringIsBehind || mendsSwiftRing || hasLeftovers(paths, before, stored.versions);
    const isChanged = after !== before || stored.hasNews || (stored.isNewlySeen && !isHeld);
    const isDue = !stored.fault && after.ring !== null && (isChanged || needsMending);
    const change = { ...stored, after: isChanged ? seeTime(after, secondsOf(now)) : after };
    const lock = locks.get(paths.builder);
    return isDue && lock ? { paths, change, lock, ring: rings[place] } : [];
  });
  const { results, failure } = await commitTogether(due);
  for (const [place, { written, warnings }] of results.entries()) {
    due[place].ring.written = written;
    due[place].ring.warnings.push(...warnings.filter((warning) => !isUnfinished(warning)));
  }
  // What was not written did not happen.
  for (const { ring, change } of due.slice(results.length)) {
    Object.assign(ring, {
      changed: false,
      created: false,
      version: change.before?.ring?.version ?? 0,
      moves: 0,
      remainingMoves: ring.moves + ring.remainingMoves,
      retired: [],
      repaired: [],
      unrepaired: [...ring.repaired, ...ring.unrepaired],
    });
  }
  const unfinished = results.flatMap(({ warnings }) => warnings.filter(isUnfinished));
  return [...unfinished, ...warningsFrom({ WRITE_UNFINISHED: failure?.message })];
}

const isUnfinished = ({ code }: Warning): boolean => code === 'WRITE_UNFINISHED';

/** Always taken in one order, so that two runs cannot each hold what the other waits for. */
export async function withLocks<Result>(
  paths: string[],
  dir: string,
  options: LockOptions,
  work: (locks: HeldLocks) => Promise<Result>,
): Promise<Result> {
  const locks = new Map<string, Lock>();
  let made: string | undefined;
  try {
    made = fs.mkdirSync(dir, { recursive: true });
    for (const path of paths.toSorted()) locks.set(path, await acquireLock(path, options));
    return await work(locks);
  } catch (error) {
    throw asIoError(error, `open the builders in ${dir} for editing`);
  } finally {
    for (const lock of locks.values()) lock.release();
    // This fails, as it should, once the folder has a file.
    if (made) attempt(() => fs.rmdirSync(dir));
  }
}
