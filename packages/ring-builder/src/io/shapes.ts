import { damaged, Fields, integer, MAX_DEVICES, text } from 'ring-reader/internal';
import type { Consent } from '../builder/builder.js';
import { LAST_SECOND } from '../builder/clock.js';
import type { Address } from '../model/device.js';

// The pieces from which builder and ring files say what each field may hold. A good checksum does not prove good contents.

/** Validates a decoded value and returns it, or throws that the file is damaged. */
export type Shape<Value> = (value: unknown, name: string) => Value;

/** A shape for every field, so a field that is added to a type does not compile until it can be read. */
export type Shapes<Whole> = { [Name in keyof Required<Whole>]: Shape<Whole[Name]> };

export function such<Value>(isPossible: (value: unknown) => boolean): Shape<Value> {
  return (value, name) => {
    if (!isPossible(value)) throw damaged(`"${name}" has an impossible value`);
    return value as Value;
  };
}

export function whole(low = 0, high = Number.MAX_SAFE_INTEGER): Shape<number> {
  return (value, name) => integer(value, name, low, high);
}

export const time = whole(0, LAST_SECOND);
export const deviceId = whole(0, MAX_DEVICES - 1);
export const bytes = such<Uint8Array>((value) => value instanceof Uint8Array);

export function oneOf<const Choice>(choices: readonly Choice[]): Shape<Choice> {
  return such((value) => choices.includes(value as Choice));
}

export function listOf<Item>(item: Shape<Item>): Shape<Item[]> {
  return (value, name) => such<unknown[]>(Array.isArray)(value, name).map((one) => item(one, name));
}

/** For a field that may be absent or nil. Without a fallback, it is then left out. */
export function optional<Value, Fallback = undefined>(
  shape: Shape<Value>,
  fallback?: Fallback,
): Shape<Value | Fallback> {
  return (value, name) => ((value ?? null) === null ? (fallback as Fallback) : shape(value, name));
}

export function readFields<Whole>(shapes: Shapes<Whole>, fields: Fields): Whole {
  const entries = Object.entries<Shape<unknown>>(shapes).map(([name, shape]) => [name, shape(fields.raw(name), name)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function record<Whole>(shapes: Shapes<Whole>): Shape<Whole> {
  return (value, name) => readFields(shapes, new Fields(value, name));
}

export const ADDRESS: Shapes<Address> = { host: text, port: whole(0, 0xffff), device: text };
export const consents = optional(listOf(record<Consent>({ id: text, parts: optional(listOf(text), []) })), []);
