import { readFileSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { inRepository, mustRun } from '../support/tools.js';

test("the README's examples type-check in strict mode", ({ folder }) => {
  const page = readFileSync(inRepository('packages/ring-reader/README.md'), 'utf8');
  const files = Array.from(page.matchAll(/^```ts\n(.*?)^```/gms), ([, code], index) =>
    folder.write(`${index}.mts`, code),
  );
  expect(files.length).toBeGreaterThan(0);
  symlinkSync(inRepository('test/node_modules'), folder.path('node_modules'));
  const args = [inRepository('node_modules/typescript/bin/tsc'), '--noEmit', '--strict', '--module', 'nodenext'];
  expect(mustRun(process.execPath, [...args, ...files], { cwd: folder.root }).stdout).toBe('');
});
