/** The same bytes, without a copy. */
export function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** The start of a text, in which ASCII words read the same whether it is UTF-8 or UTF-16. */
export function headOf(bytes: Uint8Array, length: number): string {
  return asBuffer(bytes).toString('latin1', 0, length).replaceAll('\0', '');
}
