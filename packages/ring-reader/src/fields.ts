import { damaged } from './errors.js';

/** A decoded map whose values are checked as they are taken: a good checksum does not prove good contents. */
export class Fields {
  readonly #values: Record<string, unknown>;

  constructor(value: unknown, name: string) {
    if (typeof value !== 'object' || value === null) throw damaged(`${name} is not a map`);
    this.#values = value as Record<string, unknown>;
  }

  raw(name: string): unknown {
    return this.#values[name];
  }

  /** A key whose value is nil counts as absent. */
  has(name: string): boolean {
    return (this.raw(name) ?? null) !== null;
  }

  names(): string[] {
    return Object.keys(this.#values);
  }

  integer(name: string, low: number, high = Number.MAX_SAFE_INTEGER): number {
    return integer(this.raw(name), name, low, high);
  }

  amount(name: string): number {
    return amount(this.raw(name), name);
  }

  text(name: string): string {
    return text(this.raw(name), name);
  }

  oneOf<Choice>(name: string, choices: readonly Choice[]): Choice {
    const value = this.raw(name) as Choice;
    return expect(choices.includes(value), value, name);
  }

  list(name: string, length?: number): unknown[] {
    const value = this.raw(name);
    return expect(Array.isArray(value) && value.length === (length ?? value.length), value as unknown[], name);
  }

  bytes(name: string): Uint8Array {
    const value = this.raw(name);
    return expect(value instanceof Uint8Array, value as Uint8Array, name);
  }

  map(name: string): Fields {
    return new Fields(this.raw(name), name);
  }
}

export function integer(value: unknown, name: string, low: number, high: number): number {
  const number = value as number;
  return expect(Number.isInteger(number) && number >= low && number <= high, number, name);
}

export function amount(value: unknown, name: string): number {
  const number = value as number;
  return expect(Number.isFinite(number) && number >= 0, number, name);
}

export function text(value: unknown, name: string): string {
  return expect(typeof value === 'string', value as string, name);
}

function expect<Value>(holds: boolean, value: Value, name: string): Value {
  if (!holds) throw damaged(`"${name}" has an impossible value`);
  return value;
}
