import { expect, test } from 'vitest';
import { devicesIn, fixture, refusal } from './support.js';

const HOST = 'zone: 1\nhost: h\nweight: 8\n';

test.for([
  [fixture('comma-in-braces.yaml'), /line 5: the comma in "3,64" cuts it in two/],
  [`${HOST}disks: [{name: a, weight: 1,000}]`, /line 4: the comma in "1,000"/],
  [`${HOST}disks: {a: 3,5 TB }`, /line 4: the comma in "3,5 TB"/],
  [`${HOST}disks: { a: 3, 64 }`, /line 4: the comma in "3, 64"/],
  [`${HOST}disks: [a: 3,5]`, /line 4: the comma in "3,5"/],
  [`${HOST}disks: a\n---\nzone: 2`, /line 6: this is a second YAML document/],
  [`${HOST}disks: *spare`, /line 4: the alias "spare" has no anchor/],
])('%s is refused', ([text, message]) => {
  expect(refusal(text)).toMatch(message);
});

test.for([
  '[1,2]',
  '{1,2}',
  '{1: 8,2: 8}',
  '{1: 8, 2}',
  '{1:\t8,\t2:\t8}',
  '{\n  1: 8,\n  2: 8\n}',
  '[\n  1, # first\n  2,\n]',
])('the commas in %j only part disks', (disks) => {
  expect(devicesIn(`${HOST}disks: ${disks}\n`)).toMatchObject([
    { device: '1', weight: 8 },
    { device: '2', weight: 8 },
  ]);
});

test.for([
  ['meta: |\n  // one\n  # two\n  } three', '// one\n# two\n} three\n'],
  ['meta: "one\n  // two"', 'one // two'],
  ['meta: bay 1 // left\n// a comment', 'bay 1 // left'],
])('what looks like a comment inside %j is kept', ([yaml, meta]) => {
  expect(devicesIn(`${HOST}${yaml}\ndisks: [\n  a\n]`)).toMatchObject([{ meta }]);
});

test('JSON may have comments after its values', () => {
  const json = `// "ours\n[ // all\n{"zone": 1,// it's "odd\n"host": "h", "device": "a", "meta": "1, // kept",\n"weight": 8 // TB\n}]`;
  expect(devicesIn(json)).toEqual([{ zone: '1', host: 'h', device: 'a', meta: '1, // kept', weight: 8 }]);
});

test('merges cannot multiply the work', () => {
  const keys = Array.from({ length: 2000 }, (_, index) => `k${index}: 1`);
  expect(refusal(`x-a: &a {${keys.join(', ')}}\nx-b:\n${'  - {<<: *a}\n'.repeat(2000)}`)).toMatch(/merges too much/);
});
