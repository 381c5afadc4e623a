import { resident } from './resident.js';
import { inRepository, mustHaveExited, onPath, PYTHON } from './tools.js';

/** Runs Python programs that find these modules imported. A program is a path or `-c CODE`, and its arguments. */
export function pythonWith(modules) {
  const ask = resident(PYTHON, ['-B', inRepository('test/support/python_runner.py'), ...modules], {
    env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8', OPENBLAS_NUM_THREADS: '1' },
  });
  const begin = (words, { cwd = '/', env = {}, input = '' }) =>
    ask({ action: 'start', words: words.map(String), cwd, env, input });
  return {
    /** As `mustRun`. */
    run: (words, { expected = [0], ...options } = {}) =>
      mustHaveExited(ask({ action: 'wait', pid: begin(words, options) }), expected, words),
    /** As much of a child process as `Folder.adopt` needs. Reading `ended` waits for the end. */
    start(words, options) {
      const pid = begin(words, options);
      let result;
      const end = (action) => {
        result ??= ask({ action, pid });
        return result;
      };
      return {
        kill: () => Boolean(end('kill')),
        get ended() {
          return end('wait').status;
        },
        get output() {
          const { stdout, stderr } = result ?? ask({ action: 'printed', pid });
          return stdout + stderr;
        },
      };
    },
  };
}

export const swiftPython = pythonWith([
  'swift.cli.recon',
  'swift.cli.ringbuilder',
  'swift.common.middleware.recon',
  'swift.common.wsgi',
  'swift.account.replicator',
  'swift.account.server',
  'swift.container.replicator',
  'swift.container.server',
  'swift.obj.reconstructor',
  'swift.obj.replicator',
  'swift.obj.server',
  'swift.proxy.server',
]);

/** Runs one of Swift's programs in a test's folder, with the swift.conf there if it has one. */
export const runSwift = (folder, [program, ...args], options) =>
  swiftPython.run([onPath(program), ...args], { cwd: folder.root, ...options });

const RUN_NEXT_WORD = `import runpy, sys
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")`;

/**
 * As `runSwift`, but it goes on running, until the end of the test at most. Its clock is `clockLead` seconds ahead, and
 * the Python in `prelude` runs before it.
 */
export function startSwiftProgram(folder, [program, ...args], { clockLead = 0, prelude = '' } = {}) {
  const clock = clockLead ? `import time\ntime.time = lambda now=time.time: now() + ${clockLead}` : '';
  const words = [
    ...(clock || prelude ? ['-c', [clock, prelude, RUN_NEXT_WORD].join('\n')] : []),
    onPath(program),
    ...args,
  ];
  return folder.adopt(swiftPython.start(words, { cwd: folder.root }));
}

/** Asks the installed Swift a question: one of the functions in ask_swift.py. */
export function askSwift(question, request) {
  const words = [inRepository('test/support/ask_swift.py'), question];
  return JSON.parse(swiftPython.run(words, { input: JSON.stringify(request) }).stdout);
}
