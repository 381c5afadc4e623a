import { badInput } from '../notices/errors.js';

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Refuses a builder, a ring or a map of builders whose typed arrays JSON has turned into plain objects. */
export function checkNotJson(argument: unknown): void {
  if (!isObject(argument) || Array.isArray(argument) || ArrayBuffer.isView(argument)) return;
  for (const value of [argument, ...Object.values(argument)]) {
    const table = isObject(value) && (isObject(value.ring) ? value.ring : value).table;
    if (isObject(table) && isObject(table.cells) && !ArrayBuffer.isView(table.cells)) {
      throw badInput(
        'This builder or ring has been through JSON, which does not keep its typed arrays. Store the bytes of encodeBuilder or encodeRing instead, and read them with parseFile.',
      );
    }
  }
}
