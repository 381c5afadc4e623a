import fs from 'node:fs';

const OPERATIONS = [
  'open',
  'write',
  'writeFile',
  'fsync',
  'close',
  'rename',
  'link',
  'unlink',
  'mkdir',
  'rmdir',
  'chmod',
  'fchmod',
  'fchown',
  'readdir',
  'readFile',
  'stat',
  'lstat',
  'fstat',
];

/** Calls `before(name, args)` ahead of every file operation. Returns the function that ends this. */
export function interceptFileOperations(before) {
  const originals = Object.fromEntries(OPERATIONS.map((name) => [`${name}Sync`, fs[`${name}Sync`]]));
  for (const name of OPERATIONS) {
    fs[`${name}Sync`] = (...args) => {
      before(name, args);
      return originals[`${name}Sync`](...args);
    };
  }
  return () => Object.assign(fs, originals);
}

// As `node --import`, this kills the process at its nth step that changes what is on disk.
if (process.env.KILL_AT_STEP) {
  let stepsLeft = Number(process.env.KILL_AT_STEP);
  interceptFileOperations((name) => {
    if (['writeFile', 'rename', 'link', 'mkdir', 'rmdir'].includes(name) && --stepsLeft === 0) {
      process.kill(process.pid, 'SIGKILL');
    }
  });
}

// The same for its nth rename, which it may also only fail.
const { KILL_AT_RENAME, FAIL_AT_RENAME } = process.env;
if (KILL_AT_RENAME || FAIL_AT_RENAME) {
  let renamesLeft = Number(KILL_AT_RENAME ?? FAIL_AT_RENAME);
  interceptFileOperations((name) => {
    if (name !== 'rename' || --renamesLeft !== 0) return;
    if (KILL_AT_RENAME) process.kill(process.pid, 'SIGKILL');
    throw Object.assign(new Error('ENOSPC: no space left on device, rename'), { code: 'ENOSPC', syscall: name });
  });
}
