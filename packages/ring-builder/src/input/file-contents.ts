// Files that a program gives as values.

/** The contents of a file, with or without a name for messages. */
export type FileContents = string | Uint8Array | { name: string; bytes: Uint8Array };

export function named(contents: FileContents, name: string): { name: string; bytes: Uint8Array } {
  if (typeof contents === 'string') return { name, bytes: Buffer.from(contents) };
  return 'bytes' in contents ? contents : { name, bytes: Buffer.from(contents) };
}

export function numbered(contents: FileContents, place: number): { name: string; bytes: Uint8Array } {
  return named(contents, `file ${place + 1}`);
}
