import { execFileSync, spawn } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const NEWLINE = 10;

/** A pipe whose ends both block, which Node's own do not. */
function openPipe() {
  const folder = mkdtempSync(join(tmpdir(), 'ring-pipe-'));
  const path = join(folder, 'pipe');
  execFileSync('mkfifo', [path]);
  // Either end waits to be opened until the other is, unless one is opened like this.
  const standIn = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const ends = { writer: openSync(path, 'w'), reader: openSync(path, 'r') };
  closeSync(standIn);
  rmSync(folder, { recursive: true });
  return ends;
}

/** Waits for one line of JSON. Gives nothing if the other end has closed. */
export function receive(descriptor) {
  const chunks = [];
  while (chunks.at(-1)?.at(-1) !== NEWLINE) {
    const chunk = Buffer.allocUnsafe(1 << 16);
    const length = readSync(descriptor, chunk);
    if (length === 0) return undefined;
    chunks.push(chunk.subarray(0, length));
  }
  return JSON.parse(Buffer.concat(chunks));
}

export const send = (descriptor, message) => writeFileSync(descriptor, `${JSON.stringify(message)}\n`);

/**
 * Returns a function that puts a request to a program and waits for its answer. The program starts once, on first use,
 * and ends with this process. It reads requests from descriptor 3 and answers on 4, each a line of JSON. The function's
 * `pipes()` gives our ends of those, for a child process to ask through.
 */
export function resident(program, args, options) {
  let pipes;
  const start = () => {
    const [requests, answers] = [openPipe(), openPipe()];
    const theirEnds = [requests.reader, answers.writer];
    spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'inherit', ...theirEnds] }).unref();
    for (const end of theirEnds) closeSync(end);
    return { requests: requests.writer, answers: answers.reader };
  };
  const opened = () => {
    pipes ??= start();
    return pipes;
  };
  const ask = (request) => {
    send(opened().requests, request);
    const answer = receive(pipes.answers);
    if (answer !== undefined) return answer;
    for (const end of Object.values(pipes)) closeSync(end);
    pipes = undefined;
    throw new Error(`${args.at(-1)} ended without answering ${JSON.stringify(request).slice(0, 300)}`);
  };
  return Object.assign(ask, { pipes: () => Object.values(opened()) });
}
