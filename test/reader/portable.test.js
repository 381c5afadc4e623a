import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { encodeRing } from 'ring-builder';
import { expect } from 'vitest';
import { withPage } from '../support/browser.js';
import { test } from '../support/harness.js';
import { built, grid, idsOf, readerOf } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

function bundled({ names = '*', ...options }) {
  const stdin = { contents: `export ${names} from 'ring-reader'`, resolveDir: inRepository('test') };
  return buildSync({ stdin, bundle: true, minify: true, write: false, ...options }).outputFiles[0].text;
}

test('parseRing bundles to under 15 kB minified, and the reader depends on msgpackr alone', () => {
  expect(
    Buffer.byteLength(bundled({ names: '{ parseRing }', platform: 'node', format: 'esm', external: ['msgpackr'] })),
  ).toBeLessThan(15_000);
  expect(Object.keys(JSON.parse(readFileSync(inRepository('packages/ring-reader/package.json'))).dependencies)).toEqual(
    ['msgpackr'],
  );
});

test('parseRing leaves downloads, the cache and the picker out of a bundle', () => {
  const [all, parser] = ['*', '{ parseRing }'].map((names) =>
    bundled({ names, platform: 'node', format: 'esm', external: ['msgpackr'] }),
  );
  for (const word of ['node:http', 'node:fs', 'a load factor']) {
    expect([all.includes(word), parser.includes(word)]).toEqual([true, false]);
  }
});

test("the main entry loads none of the store's helpers, and no package but msgpackr", () => {
  const inputsOf = (entry) => {
    const stdin = { contents: `export * from '${entry}'`, resolveDir: inRepository('test') };
    const options = { stdin, bundle: true, platform: 'node', external: ['msgpackr'], metafile: true, write: false };
    return Object.keys(buildSync(options).metafile.inputs).join(' ');
  };
  expect(inputsOf('ring-reader')).not.toMatch(/dist\/store\/|node_modules/);
  expect(inputsOf('ring-reader/store')).toMatch(/dist\/store\//);
});

test('it parses, checks and looks up in Chromium', async ({ needs }) => {
  needs('Chromium');
  await withPage(async (page, { errors }) => {
    await page.addScriptTag({ content: bundled({ platform: 'browser', globalName: 'reader' }) });
    for (const hash of ['murmur3', 'md5']) {
      const builder = built(grid(4, 2, 2), { hash });
      const found = await page.evaluate(
        (bytes) => {
          const ring = globalThis.reader.parseRing(Uint8Array.from(bytes).buffer);
          const ids = [...ring.lookup('é/雪'), ...ring.handoffs(3)].map(({ id }) => id);
          try {
            return globalThis.reader.parseRing(Uint8Array.from(bytes).fill(0, 600, 610));
          } catch ({ code }) {
            return { ids, code };
          }
        },
        [...encodeRing(builder.ring)],
      );
      const ring = readerOf(builder);
      expect(found).toEqual({ ids: idsOf([...ring.lookup('é/雪'), ...ring.handoffs(3)]), code: 'DAMAGED' });
    }
    expect(errors).toEqual([]);
  });
});
