import { writeSync } from 'node:fs';
import type { Progress } from '../placement/in-batches.js';
import { attempt } from '../store/files.js';

const QUIET_MS = 700;
const REFRESH_MS = 100;
export const CLEAR_LINE = '\r\x1b[K';

let shownAt = 0;
let otherDrawer: (() => void) | undefined;

/** For whoever else draws on the line of progress, and must know when it is in use. */
export function onDrawing(listener: (() => void) | undefined): void {
  otherDrawer = listener;
}

/** Keeps one line up to date on a terminal, once a command has run long enough to keep someone waiting. */
export const showProgress: Progress = (stage, done) => {
  if (!process.stderr.isTTY) return;
  const now = performance.now();
  if (now < Math.max(QUIET_MS, shownAt + REFRESH_MS)) return;
  shownAt = now;
  otherDrawer?.();
  // Not through the stream: Ctrl-C can break this off midway, and the stream would then hold back all later output.
  attempt(() => writeSync(process.stderr.fd, `${CLEAR_LINE}${stage}… ${Math.floor(100 * done)}%`));
};

export function clearProgress(): void {
  if (shownAt > 0 || (otherDrawer && performance.now() > QUIET_MS)) process.stderr.write(CLEAR_LINE);
  shownAt = 0;
}
