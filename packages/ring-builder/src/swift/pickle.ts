import { damaged } from 'ring-reader/internal';
import { asBuffer } from '../input/bytes.js';
import { BuilderError } from '../notices/errors.js';
import { quoted } from '../text/words.js';
import { unsupported } from './format.js';

// Reads the part of Python's pickle protocol 2 that Swift writes. Nothing is ever called or constructed by name:
// the one global that is allowed, `array.array`, becomes a typed array here.

const MAX_PICKLE_BYTES = 256 * 2 ** 20;
const MOST_OBJECTS = 4_000_000;
const MOST_ITEMS = 150_000_000;
const LONGEST_LIST = 2 ** 26;
const DEEPEST_STACK = 2 ** 20;
const DEEPEST_NESTING = 32;

const OPCODE = {
  MARK: 0x28,
  STOP: 0x2e,
  BINFLOAT: 0x47,
  BININT: 0x4a,
  BININT1: 0x4b,
  BININT2: 0x4d,
  NONE: 0x4e,
  REDUCE: 0x52,
  BINSTRING: 0x54,
  SHORT_BINSTRING: 0x55,
  BINUNICODE: 0x58,
  EMPTY_LIST: 0x5d,
  APPEND: 0x61,
  GLOBAL: 0x63,
  APPENDS: 0x65,
  BINGET: 0x68,
  LONG_BINGET: 0x6a,
  BINPUT: 0x71,
  LONG_BINPUT: 0x72,
  SETITEM: 0x73,
  TUPLE: 0x74,
  SETITEMS: 0x75,
  EMPTY_TUPLE: 0x29,
  EMPTY_DICT: 0x7d,
  PROTO: 0x80,
  TUPLE1: 0x85,
  TUPLE2: 0x86,
  TUPLE3: 0x87,
  NEWTRUE: 0x88,
  NEWFALSE: 0x89,
  LONG1: 0x8a,
};

/** The rest of protocol 2. */
const OTHER_OPCODES = /[012FILPQSVbdgilop\x81-\x84\x8b]/;

export const PICKLE_START = OPCODE.PROTO;

const ARRAY_TYPE = Symbol('array.array');

/** Lists and tuples become arrays. A dict becomes an object without a prototype, with only its text keys. */
export function readPickle(bytes: Uint8Array): unknown {
  if (bytes.length > MAX_PICKLE_BYTES) throw tooLarge(`${MAX_PICKLE_BYTES / 2 ** 20} MiB`);
  return new Unpickler(bytes).run();
}

class Unpickler {
  readonly #bytes: Buffer;
  #position = 0;
  readonly #stack: unknown[] = [];
  readonly #marks: number[] = [];
  readonly #memo = new Map<number, unknown>();
  #objects = 0;
  #items = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = asBuffer(bytes);
  }

  run(): unknown {
    for (let opcode = this.#unsigned(1); opcode !== OPCODE.STOP; opcode = this.#unsigned(1)) {
      const value = this.#readValue(opcode);
      if (value === undefined) this.#operate(opcode);
      else if (this.#stack.push(value) > DEEPEST_STACK) throw tooLarge('a million values at once');
    }
    if (this.#stack.length !== 1 || this.#position !== this.#bytes.length) {
      throw damaged('the pickle does not end where it should');
    }
    return this.#stack[0];
  }

  /** The value that an opcode pushes, or undefined if it is another kind of opcode. */
  #readValue(opcode: number): unknown {
    switch (opcode) {
      case OPCODE.BININT1:
        return this.#unsigned(1);
      case OPCODE.BININT2:
        return this.#unsigned(2);
      case OPCODE.BININT:
        return this.#bytes.readInt32LE(this.#advance(4));
      case OPCODE.LONG1:
        return this.#long(this.#unsigned(1));
      case OPCODE.BINFLOAT:
        return this.#counted(this.#bytes.readDoubleBE(this.#advance(8)));
      case OPCODE.NONE:
        return null;
      case OPCODE.NEWTRUE:
        return true;
      case OPCODE.NEWFALSE:
        return false;
      case OPCODE.SHORT_BINSTRING:
        return this.#text(this.#unsigned(1));
      case OPCODE.BINSTRING:
      case OPCODE.BINUNICODE:
        return this.#text(this.#unsigned(4));
      case OPCODE.EMPTY_DICT:
        return this.#counted(Object.create(null));
      case OPCODE.EMPTY_LIST:
      case OPCODE.EMPTY_TUPLE:
        return this.#counted([]);
      case OPCODE.TUPLE:
        return this.#counted(this.#popToMark());
      case OPCODE.TUPLE1:
      case OPCODE.TUPLE2:
      case OPCODE.TUPLE3:
        return this.#counted(this.#pop(opcode - OPCODE.TUPLE1 + 1));
      case OPCODE.BINGET:
        return this.#recall(this.#unsigned(1));
      case OPCODE.LONG_BINGET:
        return this.#recall(this.#unsigned(4));
      case OPCODE.GLOBAL:
        return this.#global();
      case OPCODE.REDUCE:
        return this.#array(this.#pop(2));
      default:
        return undefined;
    }
  }

  #operate(opcode: number): void {
    if (opcode === OPCODE.PROTO) {
      const protocol = this.#unsigned(1);
      if (protocol !== 2) {
        throw new BuilderError('UNSUPPORTED', `This pickle's protocol, ${protocol}, is unsupported. Swift writes 2.`);
      }
    } else if (opcode === OPCODE.MARK) {
      if (this.#marks.push(this.#stack.length) > DEEPEST_NESTING) {
        throw tooLarge(`${DEEPEST_NESTING} levels of nesting`);
      }
    } else if (opcode === OPCODE.BINPUT || opcode === OPCODE.LONG_BINPUT) {
      this.#memo.set(this.#unsigned(opcode === OPCODE.BINPUT ? 1 : 4), this.#stack.at(-1));
      if (this.#memo.size > MOST_OBJECTS) throw tooLarge('four million objects');
    } else if (opcode === OPCODE.APPEND || opcode === OPCODE.APPENDS) {
      this.#append(opcode === OPCODE.APPEND ? this.#pop(1) : this.#popToMark());
    } else if (opcode === OPCODE.SETITEM || opcode === OPCODE.SETITEMS) {
      this.#setItems(opcode === OPCODE.SETITEM ? this.#pop(2) : this.#popToMark());
    } else {
      const refusal = OTHER_OPCODES.test(String.fromCharCode(opcode)) ? unsupported : damaged;
      throw refusal(`the pickle has opcode 0x${opcode.toString(16)}, which Swift never writes`);
    }
  }

  /** Passes over some bytes, and returns where they start. */
  #advance(length: number): number {
    this.#position += length;
    if (this.#position > this.#bytes.length) throw damaged('the pickle is cut off');
    return this.#position - length;
  }

  #unsigned(length: number): number {
    return this.#bytes.readUIntLE(this.#advance(length), length);
  }

  #long(length: number): number {
    if (length > 6) throw unsupported('the pickle has a number that is too large');
    return length === 0 ? 0 : this.#counted(this.#bytes.readIntLE(this.#advance(length), length));
  }

  /** Python 2 wrote text as bytes, nearly always UTF-8. */
  #text(length: number): string {
    const start = this.#advance(length);
    const text = this.#bytes.toString('utf8', start, start + length);
    const isUtf8 = Buffer.byteLength(text) === length;
    return this.#counted(isUtf8 ? text : this.#bytes.toString('latin1', start, start + length));
  }

  #global(): symbol {
    const [module, name] = this.#bytes.toString('latin1', this.#position, this.#position + 200).split('\n');
    if (module !== 'array' || name !== 'array') {
      throw unsupported(
        `the pickle asks for the Python global ${quoted(`${module}.${name}`)}, which could run code. Only array.array is allowed`,
      );
    }
    this.#advance('array\narray\n'.length);
    return ARRAY_TYPE;
  }

  #array([type, given]: unknown[]): Uint32Array {
    const [typecode, items = []] = Array.isArray(given) ? given : [];
    if (type !== ARRAY_TYPE || !['B', 'H', 'I'].includes(typecode) || !Array.isArray(items)) {
      throw unsupported('the pickle builds something other than an array of ids');
    }
    this.#countItems(items.length);
    if (!items.every((item) => typeof item === 'number' && item >>> 0 === item)) {
      throw damaged('an array in the pickle has an impossible value');
    }
    return this.#counted(new Uint32Array(items));
  }

  #recall(key: number): unknown {
    const value = this.#memo.get(key);
    if (value === undefined) throw damaged('the pickle refers to a value that it lacks');
    return value;
  }

  #pop(count: number): unknown[] {
    if (count < 0 || count > this.#stack.length) throw damaged('the pickle uses a value that it lacks');
    this.#countItems(count);
    return this.#stack.splice(this.#stack.length - count);
  }

  #popToMark(): unknown[] {
    return this.#pop(this.#stack.length - (this.#marks.pop() ?? Infinity));
  }

  #append(items: unknown[]): void {
    const list = this.#stack.at(-1);
    if (!Array.isArray(list)) throw damaged('the pickle appends to something other than a list');
    if (list.length + items.length > LONGEST_LIST) throw tooLarge('2^26 items in a list');
    for (const item of items) list.push(item);
  }

  #setItems(pairs: unknown[]): void {
    const dict = this.#stack.at(-1) as Record<string, unknown>;
    if (typeof dict !== 'object' || dict === null || Object.getPrototypeOf(dict) !== null || pairs.length % 2 !== 0) {
      throw damaged('the pickle sets a key of something other than a dict');
    }
    for (let index = 0; index < pairs.length; index += 2) {
      const key = pairs[index];
      if (typeof key === 'string') dict[key] = this.#counted(pairs[index + 1]);
    }
  }

  #counted<Value>(value: Value): Value {
    if (++this.#objects > MOST_OBJECTS) throw tooLarge('four million objects');
    return value;
  }

  #countItems(count: number): void {
    this.#items += count;
    if (this.#items > MOST_ITEMS) throw tooLarge('150 million items');
  }
}

function tooLarge(limit: string): BuilderError {
  return new BuilderError('TOO_LARGE', `The pickle is past the limit of ${limit}.`);
}
