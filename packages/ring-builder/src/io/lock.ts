import fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'ring-reader/internal';
import { BuilderError } from '../notices/errors.js';
import { attempt, errorCodeOf, exists, onExit, uniqueSuffix, unlessMissing } from './files.js';
import { followLinks } from './staged-file.js';

// A lock is a folder. Whoever wants it puts a file of their own there and then lists the folder, and holds the
// lock if no other living claim is listed. Each file has a unique name, so clearing a dead claim can never clear
// a new one. Libraries that refresh a lock from a timer do not suit: no timer fires while the solver runs.

export interface LockOptions {
  /** How long to wait for another process. The default is ten minutes. */
  waitSeconds?: number;
  /** Called once if the wait lasts over a second. */
  onWait?: (holder: string) => void;
}

export interface Lock {
  /** Shows other machines that the holder lives. Call it often during long work. */
  keepAlive(): void;
  /** Throws if another machine has taken the holder for dead. */
  confirm(): void;
  release(): void;
}

const HEARTBEAT_MS = 500;
/** A claim from another machine or container is dead once it has not been touched for this long. */
const SILENCE_MS = 8000;
const CLAIM_NAME = /^([\da-f]+)-(\d+)-(\d*)-[a-z\d]+$/;

export async function acquireLock(builderPath: string, { waitSeconds = 600, onWait }: LockOptions = {}): Promise<Lock> {
  const folder = `${followLinks(builderPath)}.lock`;
  const machine = machineId();
  const name = [machine, process.pid, startTimeOf(process.pid), uniqueSuffix()].join('-');
  const claim = join(folder, name);
  const withdraw = (): void => void unlessMissing(() => fs.unlinkSync(claim));
  const release = onExit(() => {
    withdraw();
    fs.rmdirSync(folder);
  });
  const isAlive = livenessTest(folder, machine);
  const started = Date.now();
  let told = false;
  try {
    for (;;) {
      const rivals = placeClaim(folder, claim)?.filter((other) => other !== name && isAlive(other));
      if (rivals?.length === 0) return holding(claim, release);
      withdraw();
      const holder = rivals ? describeClaim(rivals[0], machine) : 'another process';
      const waitedMs = Date.now() - started;
      if (waitedMs > waitSeconds * 1000) {
        throw new BuilderError('BUSY', `${builderPath} is in use by ${holder}. Try again when it has finished.`);
      }
      if (waitedMs > 1000 && !told) onWait?.(holder);
      told = waitedMs > 1000;
      await new Promise((resolve) => setTimeout(resolve, 5 + Math.random() * 45));
    }
  } catch (error) {
    release();
    throw error;
  }
}

/** Returns all claims, or nothing if the last holder removed the folder just then. */
function placeClaim(folder: string, claim: string): string[] | undefined {
  try {
    fs.mkdirSync(folder);
    // Anyone who may edit the builder must be able to wait here, and to clear a dead claim.
    attempt(() => fs.chmodSync(folder, fs.statSync(join(folder, '..')).mode & 0o2777));
  } catch (error) {
    if (errorCodeOf(error) !== 'EEXIST') throw error;
  }
  return unlessMissing(() => {
    fs.closeSync(fs.openSync(claim, 'w'));
    return fs.readdirSync(folder).filter((name) => CLAIM_NAME.test(name));
  });
}

function holding(claim: string, release: () => void): Lock {
  let touchedAt = Date.now();
  const keepAlive = (): void => {
    if (Math.abs(Date.now() - touchedAt) < HEARTBEAT_MS) return;
    touchedAt = Date.now();
    attempt(() => fs.utimesSync(claim, touchedAt / 1000, touchedAt / 1000));
  };
  const timer = setInterval(keepAlive, HEARTBEAT_MS).unref();
  return {
    keepAlive,
    confirm() {
      keepAlive();
      if (!exists(claim)) {
        throw new BuilderError(
          'BUSY',
          'Another process took over the lock while this one was stalled. No file was changed: run the command again.',
        );
      }
    },
    release() {
      clearInterval(timer);
      release();
    },
  };
}

/** Says whether a claim's process lives, and clears the claim if not. Clocks of two machines are never compared. */
function livenessTest(folder: string, machine: string): (name: string) => boolean {
  const lastChanges = new Map<string, { touchedAt: number | undefined; seenAt: number }>();
  const isHeard = (name: string): boolean => {
    const touchedAt = unlessMissing(() => fs.statSync(join(folder, name)))?.mtimeMs;
    const last = lastChanges.get(name);
    if (last && last.touchedAt === touchedAt) return performance.now() - last.seenAt < SILENCE_MS;
    lastChanges.set(name, { touchedAt, seenAt: performance.now() });
    return true;
  };
  return (name) => {
    const [claimsMachine, pid, startTime] = name.split('-');
    const alive = claimsMachine === machine ? isRunning(Number(pid), startTime) : isHeard(name);
    if (!alive) unlessMissing(() => fs.unlinkSync(join(folder, name)));
    return alive;
  };
}

function describeClaim(name: string, machine: string): string {
  const [claimsMachine, pid] = name.split('-');
  return `process ${pid}${claimsMachine === machine ? '' : ' on another machine'}`;
}

function isRunning(pid: number, startTime: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCodeOf(error) !== 'EPERM') return false;
  }
  const actual = startTimeOf(pid);
  return actual === '' || startTime === '' || actual === startTime;
}

/**
 * A process's start time, which tells it from a later one with its id. It is 0 for a zombie, and empty if /proc cannot
 * say.
 */
function startTimeOf(pid: number): string {
  const fields = fromProc(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
    .replace(/^.*\) /s, '')
    .split(' ');
  return fields[0] === 'Z' ? '0' : (fields[19] ?? '');
}

/** An id that is equal for processes that can see each other's process ids. */
function machineId(): string {
  const boot = fromProc(() => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'));
  return crc32(Buffer.from(hostname() + boot + fromProc(() => fs.readlinkSync('/proc/self/ns/pid')))).toString(16);
}

function fromProc(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}
