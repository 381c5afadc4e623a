// What scripts see of the commands. `run(args)` runs one, in a folder that was empty, whatever its exit code.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { grid, host, toCsv } from '../support/rings.js';

/** Every field as "path:type". A list stands for all of its items, and null for any type. */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return [`${path}:list`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null) return [path];
  if (typeof value !== 'object') return [path, `${path}:${typeof value}`];
  return [path, ...Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, `${path}.${key}`))];
}

/** The files that the first release's commands read. Later releases keep theirs in their fixtures, as `inputs`. */
export function writeFirstInputs(cwd) {
  const devices = grid(4, 2, 2);
  const files = { devices, bigger: [...devices, ...host(5, 1, 2)], smaller: devices.slice(1) };
  for (const [name, listed] of Object.entries(files)) writeFileSync(join(cwd, `${name}.csv`), toCsv(listed));
  writeFileSync(join(cwd, 'bad.csv'), 'zone,host,device,weight\n1,a,sda,heavy\n');
}

export function observeCommand(run, command) {
  const { status, stdout } = run([...command.split(' '), '--json']);
  const json = JSON.parse(stdout);
  return {
    command,
    exitCode: status,
    error: json.error?.code ?? null,
    warnings: [...new Set(json.warnings?.map(({ code }) => code))],
    fields: [...new Set(fieldsOf(json))],
  };
}

/** The flags that a command's help lists, short ones included. */
export function observeFlags(run, command) {
  const { stdout } = run([...command.split(' '), '--help']);
  return Array.from(stdout.matchAll(/^ {2,6}(?:(-\w), +)?(--[\w-]+) /gm), (match) =>
    match.slice(1).filter(Boolean),
  ).flat();
}

/** The names that an `index.ts` exports, which unlike the built package include the types. */
export function exportsIn(source) {
  return Array.from(source.matchAll(/export (?:type )?\{([^}]+)\}/g), ([, names]) =>
    names.match(/\w+(?=\s*(,|$))/g),
  ).flat();
}

/** The releases that `record.js` has recorded. */
export const RECORDED = ['b7b76ac', 'c9f47f8', '95c5f2d'];

export const ENTRY_POINTS = [
  'packages/ring-builder/src/index.ts',
  'packages/ring-builder/src/schemes/index.ts',
  'packages/ring-reader/src/index.ts',
  'packages/ring-reader/src/portable.ts',
];
