const NUMBER_BYTES = 4;

/** Little-endian, whatever the machine. */
export function packNumbers(numbers: Uint32Array): Uint8Array {
  const bytes = Buffer.alloc(numbers.length * NUMBER_BYTES);
  for (let place = 0; place < numbers.length; place++) bytes.writeUInt32LE(numbers[place], place * NUMBER_BYTES);
  return bytes;
}

/** Undefined if the last number is cut off. */
export function unpackNumbers(bytes: Uint8Array): Uint32Array | undefined {
  if (bytes.length % NUMBER_BYTES !== 0) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const numbers = new Uint32Array(bytes.length / NUMBER_BYTES);
  for (let place = 0; place < numbers.length; place++) numbers[place] = view.getUint32(place * NUMBER_BYTES, true);
  return numbers;
}
