import type { Notice } from '../notice.js';

/** The codes of warnings about Swift's files. */
export const OF_SWIFT = {
  CODE_UNKNOWN: {
    means: 'A ring with many replicas may be erasure-coded, and its file does not say.',
    todo: 'Declare its code with `set-erasure-code`.',
  },
  COMPOSITE_RING: {
    means: 'A composite ring was imported as one builder, with rules that keep its parts apart.',
    todo: 'Use this builder in place of the components.',
  },
  EXTRA_KEYS_DROPPED: {
    means: 'Devices have keys that Swift does not use, and those are not kept.',
    todo: 'Keep that information elsewhere.',
  },
  MAY_SERVE_SWIFT: {
    means: "The ring hashes like Swift's, but is not marked as one, so Swift's stricter rules are not applied.",
    todo: 'Set `swiftFormat` if Swift uses it.',
  },
  MAYBE_COMPOSITE: {
    means: 'The ring looks like a composite one, but nothing is pinned.',
    todo: 'Import it as composite to keep its parts apart.',
  },
  NO_MOVE_AGES: {
    means: 'An imported ring has no move times, so no partition is locked.',
    todo: 'Let replication finish before you rebalance.',
  },
  POLICY_TYPE_UNKNOWN: {
    means: "The storage policy's type is not one of Swift's.",
    todo: 'If it is erasure-coded, declare its code.',
  },
  SWIFT_RING_KEPT: {
    means: 'A `ring.gz` that this builder did not write was set aside.',
    todo: 'Delete it once you know that no server needs it.',
  },
  SWIFT_RING_STALE: {
    means: 'The `ring.gz` beside the builder is not its newest ring.',
    todo: 'Run `write_ring`, and roll it out.',
    traits: ['staleFile'],
  },
  WEAK_ERASURE_CODE: {
    means: "Swift's library cannot rebuild from every set of fragments of this code.",
    todo: 'Plan a move to a policy with another `ec_type`.',
  },
} as const satisfies Record<string, Notice>;
