import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { resident } from './resident.js';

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
  const program = `import importlib.util, sys; sys.exit(not importlib.util.find_spec("${module}"))`;
  return spawnSync(PYTHON, ['-c', program]).status === 0;
}

export const hasSwift = () => Boolean(onPath('swift-ring-builder')) && pythonHas('swift');

/** The commands under test trust no such certificates, and Node starts much sooner without them. */
const { NODE_EXTRA_CA_CERTS, ...otherVariables } = process.env;
export const QUICK_ENV = otherVariables;

export function mustHaveExited(result, expected, words) {
  if (expected.includes(result.status)) return result;
  throw new Error(
    `${words.join(' ').slice(0, 400)} gave ${result.error ?? result.status}:\n${result.stdout}\n${result.stderr}`,
  );
}

/** Runs a program to its end, and throws unless it exits with one of the expected codes. */
export function mustRun(program, args, { expected = [0], ...options } = {}) {
  const result = spawnSync(program, args.map(String), {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    env: QUICK_ENV,
    ...options,
  });
  return mustHaveExited(result, expected, [program, ...args]);
}

/** Node collects garbage and optimises code as if other cores were idle, and in a test run none is. */
export const THRIFTY_FLAGS = [
  '--max-semi-space-size=64',
  '--single-threaded-gc',
  '--max-inlined-bytecode-size-cumulative=200',
  '--no-turbo-escape',
];

export const askRunner = resident(
  process.execPath,
  [...THRIFTY_FLAGS, inRepository('test/support/command-runner.js')],
  {
    env: QUICK_ENV,
  },
);

const seenForms = new Set();

/** Whether this worker has yet to run that command with those flags. */
function isNewForm([command, ...rest]) {
  const form = String([command, ...rest.filter((word) => /^-/.test(word))]);
  return !seenForms.has(form) && Boolean(seenForms.add(form));
}

/**
 * As `mustRun`, for ring-builder. Commands share one process, but for those given an environment, input or streams.
 * With THOROUGH set, as in CI, each command also gets its own the first time that it has a set of flags.
 */
export function runCommand(args, { cwd, expected = [0], ...options }) {
  if (Object.keys(options).length > 0 || (process.env.THOROUGH && isNewForm(args))) {
    return mustRun(process.execPath, [BIN, ...args], {
      cwd,
      expected,
      ...options,
      env: { ...QUICK_ENV, ...options.env },
    });
  }
  return mustHaveExited(askRunner({ args: args.map(String), cwd }), expected, ['ring-builder', ...args]);
}
