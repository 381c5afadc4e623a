import { defineConfig } from 'vitest/config';
import { SkipReporter } from './test/support/skip-reporter.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    reporters: ['default', new SkipReporter()],
    // These only end a hang. No test asserts a time.
    testTimeout: 180_000 * Number(process.env.FUZZ ?? 1),
    hookTimeout: 180_000,
    maxWorkers: '100%',
    // Node loads the built packages itself, as it does for users.
    server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
  },
});
