import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { exportsIn } from '../compatibility/contract.js';
import { inRepository } from '../support/tools.js';

const TYPES = inRepository('packages/ring-builder/dist/types');
const SOURCE = inRepository('packages/ring-builder/src');

const filesIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));

/** The declaration that a name stands for in a file of the built package, found by following imports and exports. */
function declarationOf(name, file) {
  const text = readFileSync(join(TYPES, file), 'utf8').replace(/\/\*.*?\*\//gs, '');
  const own = text
    .split(/^(?=export |declare |interface |type |import )/m)
    .find((part) => new RegExp(`^(export )?(declare )?(interface|type|class|function|const) ${name}\\b`).test(part));
  if (own) return { name, file, text: own };
  const sources = [...text.matchAll(/(?:\{([^}]*)\}|\*) from '(.*)\.js'/g)].filter(
    ([, names]) => names?.match(`\\b${name}\\b`) ?? !names,
  );
  return sources
    .map(([, names, path]) =>
      declarationOf(names?.match(`(\\w+) as ${name}\\b`)?.[1] ?? name, join(dirname(file), `${path}.d.ts`)),
    )
    .find(Boolean);
}

test('every type that a public function or type names is exported', () => {
  const exported = exportsIn(readFileSync(join(SOURCE, 'index.ts'), 'utf8'));
  const reached = new Map(
    exported.map((name) => declarationOf(name, 'index.d.ts')).map((found) => [found.name, found]),
  );
  const missing = [];
  for (const user of reached.values()) {
    const names = user.text.replace(/"[^"\n]*"|'[^'\n]*'/g, '').match(/(?<!typeof )\b[A-Z][a-z]\w*\b(?!\??:)/g);
    for (const used of [...new Set(names)].flatMap((name) => declarationOf(name, user.file) ?? [])) {
      // Programs know a warning by the wider type that is exported under this name.
      if (reached.has(used.name) || used.name === 'Warning') continue;
      reached.set(used.name, used);
      missing.push(`${used.name} of ${used.file}, which ${user.name} uses`);
    }
  }
  expect(reached.size).toBeGreaterThan(100);
  expect(missing).toEqual([]);
});

test('no type name is declared twice', () => {
  const declared = /(?<=^(?:export )?(?:interface|type|class) )\w+/gm;
  const names = filesIn(SOURCE).flatMap((name) => readFileSync(join(SOURCE, name), 'utf8').match(declared) ?? []);
  expect(names.length).toBeGreaterThan(300);
  expect(names.filter((name, place) => names.indexOf(name) < place)).toEqual([]);
});
