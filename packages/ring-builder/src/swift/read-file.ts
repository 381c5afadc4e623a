import type { SwiftContents } from './contents.js';
import { withHoles } from './contents.js';
import { unsupported } from './format.js';
import { PICKLE_START } from './pickle.js';
import { readSwiftBuilder } from './read-builder.js';
import { readSwiftRing } from './read-ring.js';

/** A ring is gzip, and a builder is a pickle. */
export function swiftKindOf([first, second]: Uint8Array): 'swift-ring' | 'swift-builder' | undefined {
  if (first === 0x1f && second === 0x8b) return 'swift-ring';
  return first === PICKLE_START && second >= 2 && second <= 5 ? 'swift-builder' : undefined;
}

export function readSwiftFile(bytes: Uint8Array): SwiftContents {
  const kind = swiftKindOf(bytes);
  if (!kind) throw unsupported("it is neither one of Swift's rings nor one of its builders");
  return withHoles(kind === 'swift-ring' ? readSwiftRing(bytes) : readSwiftBuilder(bytes));
}
