import { defineConfig } from 'vitest/config';
import { SkipReporter } from './test/support/skip-reporter.js';
import { SlowestFirst } from './test/support/slowest-first.js';
import { THRIFTY_FLAGS } from './test/support/tools.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    reporters: ['default', new SkipReporter()],
    setupFiles: process.env.NODE_V8_COVERAGE ? ['test/support/save-coverage.js'] : [],
    // These only end a hang. No test asserts a time.
    testTimeout: 180_000 * Number(process.env.FUZZ ?? 1),
    hookTimeout: 180_000,
    maxWorkers: '100%',
    sequence: { sequencer: SlowestFirst },
    // A worker goes on from file to file, with its optimised code and its helper processes. So a test must undo
    // whatever it changes in its process.
    isolate: false,
    execArgv: THRIFTY_FLAGS,
    // Node loads the built packages itself, as it does for users. The oracle runs faster that way too.
    server: { deps: { external: [/packages\/[^/]+\/dist\//, /test\/support\//] } },
  },
});
