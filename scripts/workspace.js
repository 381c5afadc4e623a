import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const inRoot = (...parts) => join(ROOT, ...parts);

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** Runs a program, and ends this one if it fails. Its output goes to stderr, so that `npm pack` can be piped. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (status === 0) return;
  console.error(`${[program, ...args].join(' ')} failed${error ? `: ${error.message}` : ''}.`);
  process.exit(status ?? 1);
}

/** Runs the pinned pnpm through npx, so that a machine needs only Node and npm. */
export function pnpm(args) {
  // npm hands its own flags to scripts. These would make pnpm install globally, or leave out the build tools.
  const inherited =
    /^(npm_config_(global|location|prefix|omit|production|only|dry_run|force|install_links)|node_env)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  run('npx', ['-y', readJson(inRoot('package.json')).packageManager, ...args], {
    env,
    shell: process.platform === 'win32',
  });
}
