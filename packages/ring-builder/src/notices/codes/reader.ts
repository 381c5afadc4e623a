import type { RingErrorCode } from 'ring-reader/internal';
import type { Notice } from '../notice.js';

/** The errors of `ring-reader`. They are explained here so that the reader stays small. */
export const READER_ERRORS = {
  UNREADABLE: {
    means: "The ring's file or URL cannot be read.",
    todo: 'Check the path or the server. A watcher keeps its last ring meanwhile.',
  },
  TOO_LARGE: {
    means: 'The file is over the limit on its size.',
    todo: 'Check that it is the right file.',
  },
  NOT_A_RING: {
    means: "The file is no ring, such as a builder or Swift's ring.gz.",
    todo: 'Give nodes the `.ring` file.',
  },
  DAMAGED: {
    means: 'The file is cut short, or fails its checksum.',
    todo: 'Copy it again, and rename it into place.',
  },
  NEWER_FORMAT: {
    means: 'The ring has a format that this reader does not know.',
    todo: 'Upgrade the reader.',
  },
  SECRET_REQUIRED: {
    means: 'The ring hashes keys with a secret, and none was given.',
    todo: 'Pass the option `secret`.',
  },
  BAD_ARGUMENT: {
    means: 'A key, a partition, an id or an option has a wrong value.',
    todo: 'Correct the call.',
  },
  DIFFERENT_RING: {
    means: 'The new ring comes from another builder than the one in use.',
    todo: 'Find out what was published there. To switch on purpose, restart the node without its cache.',
  },
  OLDER_VERSION: {
    means: 'The new ring is older than the one in use.',
    todo: 'Publish the newest again. To go back, use `rollback`.',
  },
  VERSION_CONFLICT: {
    means: 'The new ring has the version in use, with other contents.',
    todo: 'Two copies of the builder are in use. Keep one, and publish a newer version from it.',
  },
  REJECTED: {
    means: 'Your own `check` callback refused the new ring.',
    todo: 'See what it says.',
  },
  CACHE_UNWRITABLE: {
    means: 'The ring cannot be saved to `cacheFile`.',
    todo: 'Fix the path or free some space. A node with a fence must not serve meanwhile.',
  },
  VERSION_UNAVAILABLE: {
    means: 'A version that somebody asked for did not come in time.',
    todo: 'Check that the newest ring is published where this node loads it.',
  },
  STALE_RING: {
    means: "A node has a newer ring than the request's sender.",
    todo: 'Nothing, if you use `askQuorum`, which loads that ring and asks again.',
  },
  NO_QUORUM: {
    means: "Too few of a key's devices answered.",
    todo: 'Bring nodes back, and try again. A write may or may not have taken effect.',
  },
  WRONG_DEVICE: {
    means: 'A request reached a node that does not have its device.',
    todo: "Check the node's address against the inventory.",
  },
  TIMED_OUT: {
    means: 'A device or one of your callbacks did not answer in time.',
    todo: 'Look at that device, or raise the time limit.',
  },
  MOVE_FAILED: {
    means: 'The mover could not fetch, report or drop, and will try again.',
    todo: 'If it lasts, see its `cause`.',
  },
} as const satisfies Record<RingErrorCode, Notice>;
