import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { BIN, mustRun, onPath } from '../support/tools.js';

export function median(values) {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

export const ours = (...args) => [process.execPath, BIN, ...args];
export const swift = (...args) => ['swift-ring-builder', ...args];

/** Swift exits 1 for a mere warning. */
export function runIn(cwd, [program, ...args], expected = program === process.execPath ? [0] : [0, 1]) {
  return mustRun(program, args, { cwd, expected });
}

export function freshFolder(path) {
  rmSync(path, { recursive: true, force: true });
  mkdirSync(path, { recursive: true });
  return path;
}

export function timeOnce(folder, command, expected = command[0] === process.execPath ? [0] : [0, 1]) {
  const gnuTime = process.platform === 'linux' && onPath('time');
  const copy = freshFolder(`${folder}-done`);
  cpSync(folder, copy, { recursive: true });
  // Otherwise the command's own sync would pay for this copy.
  mustRun('sync', ['-f', copy], { expected: [0, 1] });
  const started = performance.now();
  const { stderr } = runIn(copy, gnuTime ? [gnuTime, '-f', '%M %U %S', ...command] : command, expected);
  const ms = performance.now() - started;
  if (!gnuTime) return { ms, cpuMs: ms };
  const [kibibytes, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { ms, cpuMs: 1000 * (user + system), megabytes: (kibibytes * 1024) / 1e6 };
}

/**
 * With another checkout's `bin`, each of our commands takes turns with its own, and `ratios` gains our time over its.
 * That is CPU time where GNU time is installed, as a busy machine disturbs it less.
 */
export const rival = { bin: undefined, ratios: [] };

/** Times a whole process, each time in a new copy of `folder`. The last copy stays, as `${folder}-done`. */
export function timeCommand(folder, command, runs, expected) {
  const theirs = rival.bin && command[1] === BIN && command.with(1, rival.bin);
  const samples = Array.from({ length: runs }, () => ({
    rivalMs: theirs && timeOnce(folder, theirs, expected).cpuMs,
    ...timeOnce(folder, command, expected),
  }));
  if (theirs) rival.ratios.push(median(samples.map(({ cpuMs, rivalMs }) => cpuMs / rivalMs)));
  return {
    ms: median(samples.map(({ ms }) => ms)),
    megabytes: median(samples.map(({ megabytes }) => megabytes)),
  };
}

export const figure = (value, unit = '') =>
  value === undefined ? 'absent' : `${Number(value.toPrecision(3)).toLocaleString('en')}${unit}`;

export const ratio = (peer, own) => (peer === undefined || own === undefined ? '-' : figure(peer / own, '×'));

/** Prints a Markdown table, a row at a time, as some rows take minutes. */
export function startTable(title, columns) {
  const printRow = (cells) => {
    const ratios = rival.ratios.splice(0).map((value) => ` ${figure(value, '×')}`);
    console.log(`| ${cells.join(' | ')} |${ratios.join('')}`);
  };
  console.log(`\n## ${title}\n`);
  printRow(columns);
  printRow(columns.map(() => '---'));
  return printRow;
}
