import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const inRepository = (path = '') => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const BIN = inRepository('packages/ring-builder/bin/ring-builder.js');

/** Debian's own, which is the one that has its Python packages. */
export const PYTHON = '/usr/bin/python3';

export function onPath(program) {
  return process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
}

export function pythonHas(module) {
  return spawnSync(PYTHON, ['-c', `import ${module}`]).status === 0;
}

export const hasSwift = () => Boolean(onPath('swift-ring-builder')) && pythonHas('swift.common.ring');

/** Runs a program to its end, and throws unless it exits with one of the expected codes. */
export function mustRun(program, args, { expected = [0], ...options } = {}) {
  const result = spawnSync(program, args.map(String), { encoding: 'utf8', maxBuffer: 2 ** 30, ...options });
  if (!expected.includes(result.status)) {
    throw new Error(
      `${program} ${args.join(' ').slice(0, 300)} gave ${result.error ?? result.status}:\n${result.stdout}\n${result.stderr}`,
    );
  }
  return result;
}

/** Asks the installed Swift a question: one of the functions in ask_swift.py. */
export function askSwift(question, request) {
  return JSON.parse(
    mustRun(PYTHON, ['-B', inRepository('test/support/ask_swift.py'), question], { input: JSON.stringify(request) })
      .stdout,
  );
}
