import { damaged } from 'ring-reader/internal';
import { bytes, type Shape } from './shapes.js';

const NUMBER_BYTES = 4;

/** Little-endian, whatever the machine. */
export function packNumbers(numbers: Uint32Array): Uint8Array {
  const packed = Buffer.alloc(numbers.length * NUMBER_BYTES);
  for (let place = 0; place < numbers.length; place++) packed.writeUInt32LE(numbers[place], place * NUMBER_BYTES);
  return packed;
}

export function packedNumbers(arePossible: (numbers: Uint32Array) => boolean): Shape<Uint32Array> {
  return (value, name) => {
    const { buffer, byteOffset, length } = bytes(value, name);
    const view = new DataView(buffer, byteOffset, length);
    const numbers = new Uint32Array(Math.floor(length / NUMBER_BYTES));
    for (let place = 0; place < numbers.length; place++) numbers[place] = view.getUint32(place * NUMBER_BYTES, true);
    if (length % NUMBER_BYTES !== 0 || !arePossible(numbers)) throw damaged(`its ${name} are impossible`);
    return numbers;
  };
}
