import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { askRunner, inRepository, mustRun } from './tools.js';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'packages/ring-builder/README.md',
  'packages/ring-reader/README.md',
  ...readdirSync(inRepository('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const readPage = (path) => readFileSync(inRepository(path), 'utf8');

export const blocksIn = (path, language) =>
  Array.from(readPage(path).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), ([, code]) => code);

/** The files that a page links to. */
export const linksIn = (text) => Array.from(text.matchAll(/\]\((?!http|#)([^)#]+)/g), ([, target]) => target);

/** Runs shell commands in the folder, where `ring-builder` is the built command. Returns what they print. */
export function runInShell(folder, commands) {
  return shellIn(folder.root, commands.join('\n')).stdout;
}

/** No settings of this machine's shell or git reach it, such as a name to commit under. */
export function shellIn(cwd, script, options) {
  const env = {
    PATH: [inRepository('test/support/bin'), dirname(process.execPath), process.env.PATH].join(':'),
    GIT_CONFIG_GLOBAL: '/dev/null',
    GIT_CONFIG_NOSYSTEM: '1',
    THOROUGH: process.env.THOROUGH,
  };
  const stdio = ['pipe', 'pipe', 'pipe', ...(env.THOROUGH ? [] : askRunner.pipes())];
  return mustRun('bash', ['--norc', '-eo', 'pipefail', '-c', script], { cwd, env, stdio, ...options });
}
