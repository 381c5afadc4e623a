import { readdirSync, readFileSync } from 'node:fs';
import { inRepository } from './tools.js';

export const PAGES = [
  'README.md',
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
