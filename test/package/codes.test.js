// docs/codes.md is made from the catalogue. After a change, `npm test -- codes -u` writes it again.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NOTICES } from '../../packages/ring-builder/src/notices/catalogue.ts';
import { ERRORS } from '../../packages/ring-builder/src/notices/codes/errors.ts';
import { READER_ERRORS } from '../../packages/ring-builder/src/notices/codes/reader.ts';
import { actionOf, consentOptionOf, FLAGS } from '../../packages/ring-builder/src/notices/policy.ts';
import { inRepository } from '../support/tools.js';

/** Who holds a change for it, or nothing if none does. */
function holdersOf({ kind }) {
  const holds = (command) => kind !== undefined && actionOf(command, kind) === 'hold';
  const holders = [
    holds('sync') ? '`sync`' : holds('strict') && 'strict `sync`',
    holds('apply') && '`apply`',
    holds('rollback') && '`rollback`',
  ];
  return holders.filter(Boolean).join(', ');
}

function tableOf(entries, titles = [], moreOf = () => []) {
  const rows = entries
    .toSorted(([left], [right]) => (left < right ? -1 : 1))
    .map(([code, notice]) => [`\`${code}\``, notice.means, notice.todo, ...moreOf(notice)]);
  const header = ['Code', 'Meaning', 'What to do', ...titles];
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function referencePage() {
  const notices = Object.entries(NOTICES);
  const standing = notices.flatMap(([code, { traits }]) => (traits?.includes('standing') ? `\`${code}\`` : [])).sort();
  const ofHold = (notice) => [holdersOf(notice), `\`${FLAGS[consentOptionOf(notice.kind)][0]}\``];
  return `# Warnings, holds and errors

Every message has a code, which \`--json\` shows and which keeps its meaning in later releases. The message itself names the disks and
figures concerned. [The glossary](glossary.md) has the terms.

<!-- Made from src/notices by \`npm test -- codes -u\`. -->

## Holds

A held change waits for [consent](cluster-file.md#consent): its id, or the flag in the last column. An id begins with its code, as
in \`address-changed-3fa9c1d207\`. Data loss has no id. Where a command does not hold a change, it may warn with the same code.

${tableOf(
  notices.filter(([, notice]) => holdersOf(notice)),
  ['Held by', 'Flag'],
  ofHold,
)}

## Warnings

A warning stops nothing. \`validate\` lists its problems under these codes too.

${tableOf(notices.filter(([, notice]) => !holdersOf(notice)))}

These describe a state, and so come again and again. \`sync\` gives each an id, which silences it until things get worse:
${standing.join(', ')}.

## Errors

A command that ends with one of these exits 2, and has changed no ring. The library throws it as a \`BuilderError\`. If it costs
only one ring of a cluster, the report has it as that ring's \`fault\`. The code \`BUG\` is a fault in ring-builder itself: please report it.

${tableOf(Object.entries(ERRORS))}

## Errors of the reader

[\`ring-reader\`](../packages/ring-reader/README.md) throws these as a \`RingError\`, or passes them to \`onError\`.

${tableOf(Object.entries(READER_ERRORS))}
`;
}

test('the reference has every code of the catalogue', async () => {
  await expect(referencePage()).toMatchFileSnapshot(inRepository('docs/codes.md'));
});

test('no code is in two files of the catalogue, and each is in use', () => {
  const source = inRepository('packages/ring-builder/src');
  const files = readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const textOf = (names) => names.map((name) => readFileSync(join(source, name), 'utf8')).join('\n');
  const isCatalogue = (name) => name.startsWith('notices/codes/');
  const declared = textOf(files.filter((name) => isCatalogue(name) && !/errors|reader/.test(name))).match(
    /(?<=^ {2})[A-Z_]+(?=:)/gm,
  );
  expect(declared.toSorted()).toEqual(Object.keys(NOTICES).sort());
  const used = new Set(textOf(files.filter((name) => !isCatalogue(name))).match(/[A-Z_]{2,}/g));
  expect([...declared, ...Object.keys(ERRORS)].filter((code) => !used.has(code))).toEqual([]);
});
