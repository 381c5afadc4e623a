import { constants, deflateRawSync } from 'node:zlib';
import { crc32 } from 'ring-reader/internal';

/** The time that Swift puts in every ring's gzip header, so that equal rings are equal files. */
const FIXED_TIME = 1300507380;

export function bigEndian(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(value));
  return bytes.subarray(8 - length);
}

function littleEndian(value: number, length: number): Buffer {
  return bigEndian(value, length).reverse();
}

/** One gzip member whose parts can each be inflated alone. */
export class GzipWriter {
  readonly #compressed: Buffer[];
  readonly #plain: Buffer[] = [];

  constructor(name: string) {
    const [magic, deflate, hasName, bestCompression, unknownSystem] = [[0x1f, 0x8b], 8, 8, 2, 0xff] as const;
    const header = [...magic, deflate, hasName, ...littleEndian(FIXED_TIME, 4), bestCompression, unknownSystem];
    this.#compressed = [Buffer.from(header), Buffer.from(`${name.replace(/[^ -~]/g, '_')}\0`)];
  }

  /** The position in the file, and in its inflated contents. */
  get offsets(): number[] {
    return [this.#compressed, this.#plain].map((parts) => parts.reduce((total, { length }) => total + length, 0));
  }

  add(bytes: Buffer): void {
    this.#plain.push(bytes);
    this.#compressed.push(deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH }));
  }

  addStored(bytes: Buffer): void {
    this.#plain.push(bytes);
    this.#compressed.push(storedBlock(bytes), storedBlock(Buffer.alloc(0)));
  }

  finish(): Buffer {
    const plain = Buffer.concat(this.#plain);
    return Buffer.concat([
      ...this.#compressed,
      storedBlock(Buffer.alloc(0), true),
      littleEndian(crc32(plain), 4),
      littleEndian(plain.length, 4),
    ]);
  }
}

function storedBlock(bytes: Buffer, isLast = false): Buffer {
  return Buffer.concat([
    Buffer.of(Number(isLast)),
    littleEndian(bytes.length, 2),
    littleEndian(bytes.length ^ 0xffff, 2),
    bytes,
  ]);
}
