import type { IncomingMessage } from 'node:http';
import { pipeline, type Readable } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { RingError } from '../errors.js';
import type { Steps } from '../steps.js';
import { inSlices } from './slices.js';

const CHUNK_BYTES = 65536;
/** `aws-chunked` describes the upload. Some S3 stores still send it as the encoding of the plain file. */
const NO_ENCODINGS = ['', 'identity', 'aws-chunked'];

/** Reads and decompresses a body, and stops as soon as either form is past `maxBytes`. */
export async function readBody(response: IncomingMessage, maxBytes: number, keepGzip = false): Promise<Uint8Array> {
  const tooLarge = (): RingError => new RingError('TOO_LARGE', `The answer is larger than maxBytes, ${maxBytes}.`);
  if (Number(response.headers['content-length']) > maxBytes) throw tooLarge();
  const body = keepGzip && isGzipped(response) ? response : decoded(response);
  let receivedBytes = 0;
  if (body !== response) {
    response.on('data', (chunk: Uint8Array) => {
      receivedBytes += chunk.length;
      if (receivedBytes > maxBytes) body.destroy(tooLarge());
    });
  }
  const chunks: Uint8Array[] = [];
  let byteCount = 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>) {
    byteCount += chunk.length;
    if (byteCount > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return inSlices(joined(chunks, byteCount));
}

export function isGzipped(response: IncomingMessage): boolean {
  return /^(x-)?gzip$/.test(encodingsOf(response).join());
}

function encodingsOf({ headers }: IncomingMessage): string[] {
  return (headers['content-encoding'] ?? '')
    .split(',')
    .map((name) => name.trim().toLowerCase())
    .filter((name) => !NO_ENCODINGS.includes(name));
}

function decoded(response: IncomingMessage): Readable {
  const [encoding, ...further] = encodingsOf(response);
  if (encoding === undefined) return response;
  if (further.length > 0 || !['gzip', 'x-gzip', 'deflate', 'br'].includes(encoding)) {
    throw new RingError('UNREADABLE', 'The answer has an unknown Content-Encoding. Serve it plain or with gzip.');
  }
  const decoder = (encoding === 'br' ? createBrotliDecompress : createUnzip)({ chunkSize: CHUNK_BYTES });
  // A failure of either stream reaches whoever reads the decoder.
  return pipeline(response, decoder, () => {});
}

function* joined(chunks: readonly Uint8Array[], byteCount: number): Steps<Uint8Array> {
  const bytes = new Uint8Array(byteCount);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
    yield;
  }
  return bytes;
}
