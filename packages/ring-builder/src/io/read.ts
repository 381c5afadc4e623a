import fs from 'node:fs';
import { HEADER_BYTES, MAX_FILE_BYTES, readHeader } from 'ring-reader/internal';
import { type Builder, type PublishedRing, requireRing } from '../builder/builder.js';
import { builderFromRing } from '../builder/from-ring.js';
import { BuilderError, decoding, unlessRefused } from '../notices/errors.js';
import { viewSwiftFile } from '../swift/import.js';
import { swiftKindOf } from '../swift/read-file.js';
import { decodeBuilder } from './builder-file.js';
import { attempt, readBounded } from './files.js';
import { builderPathFor, pathsOf } from './paths.js';
import { decodePublishedRing } from './ring-file.js';

export type FileKind = 'builder' | 'ring' | 'swift-builder' | 'swift-ring';

/** Any of our files or Swift's, as the builder that it implies. */
export interface OpenedFile {
  kind: FileKind;
  builder: Builder;
}

export function readFileBytes(path: string): Uint8Array {
  return readBounded(path, MAX_FILE_BYTES);
}

function kindOf(bytes: Uint8Array): FileKind | undefined {
  return readHeader(bytes)?.kind ?? swiftKindOf(bytes);
}

/** Tells a file's kind from its first bytes. A pipe, or a file that cannot be read, has none. */
export function readKind(path: string): FileKind | undefined {
  const head = new Uint8Array(HEADER_BYTES);
  attempt(() => {
    if (!fs.statSync(path).isFile()) return;
    const descriptor = fs.openSync(path, 'r');
    attempt(() => fs.readSync(descriptor, head));
    fs.closeSync(descriptor);
  });
  return kindOf(head);
}

/** Decodes a builder or a ring, ours or Swift's. */
export function parseFile(bytes: Uint8Array): OpenedFile {
  return decoding(undefined, () => {
    const kind = kindOf(bytes);
    if (kind === 'builder') return { kind, builder: decodeBuilder(bytes) };
    if (kind === 'ring') return { kind, builder: builderFromRing(decodePublishedRing(bytes)) };
    if (kind) return { kind, builder: viewSwiftFile(bytes) };
    throw unknownKind(bytes);
  });
}

function unknownKind(bytes: Uint8Array): BuilderError {
  if (bytes.length === 0) return new BuilderError('BAD_FILE', 'The file is empty.');
  const isText = bytes.subarray(0, HEADER_BYTES).every((byte) => byte >= 0x09 && byte < 0x7f);
  const hint = isText ? '. For a cluster file, give one of its builders' : ', or else its first bytes are damaged';
  return new BuilderError('BAD_FILE', `This is not a builder or a ring. Its kind is unsupported${hint}.`);
}

/** Reads a builder or a ring, ours or Swift's. It takes no lock, and changes no file. */
export function readFile(path: string): OpenedFile {
  const bytes = readFileBytes(path);
  return decoding(path, () => parseFile(bytes));
}

/** The ring in any kind of file. For a builder, that is its newest version. */
export function readRing(path: string): PublishedRing {
  const { builder } = readFile(path);
  return decoding(path, () => requireRing(builder));
}

/** Reads one of our builder files, and refuses any other kind. */
export function readBuilder(path: string): Builder {
  const bytes = readFileBytes(path);
  return decoding(path, () => {
    const kind = kindOf(bytes);
    if (kind === 'builder') return decodeBuilder(bytes);
    throw kind ? new BuilderError('WRONG_KIND_OF_FILE', adviceFor(kind, path)) : unknownKind(bytes);
  });
}

function adviceFor(kind: Exclude<FileKind, 'builder'>, path: string): string {
  const builder = builderPathFor(path);
  if (kind === 'ring') {
    return `This is a ring, not a builder. Give its builder, or rebuild a lost one with \`ring-builder recover ${path}\`.`;
  }
  if (kind === 'swift-ring') {
    return `This is a Swift ring, not a builder. Give its builder, or make one with \`ring-builder import-swift ${path} ${builder}\`.`;
  }
  const aside = `${pathsOf(path).stem}.swift-builder`;
  return `This is a Swift builder, which ring-builder never changes. To switch, rename it to ${aside} and run \`ring-builder import-swift ${aside} ${path}\`.`;
}

const MAX_CONF_BYTES = 2 ** 20;

export function readSwiftConf<Result>(path: string, parse: (bytes: Uint8Array) => Result): Result {
  const bytes = readBounded(path, MAX_CONF_BYTES);
  return decoding(path, () => parse(bytes));
}

export function unlessDamaged<Result>(read: () => Result): Result | undefined {
  return unlessRefused(read, 'BAD_FILE');
}
