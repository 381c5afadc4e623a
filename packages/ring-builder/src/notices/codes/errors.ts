import type { Notice } from '../notice.js';

/** Why a command or a function refuses. */
export const ERRORS = {
  BAD_INPUT: {
    means: 'A flag, an argument or a key has a value that cannot be used.',
    todo: 'Correct it as the message says.',
  },
  BAD_INVENTORY: {
    means: 'The inventory or the cluster file has mistakes.',
    todo: 'Correct the lines that are listed.',
  },
  BAD_FILE: {
    means: 'A ring or builder file is damaged.',
    todo: 'Restore it from the history or a backup, or run `recover`.',
  },
  NEWER_FORMAT: {
    means: 'A later release wrote the file.',
    todo: 'Upgrade ring-builder.',
  },
  WRONG_KIND_OF_FILE: {
    means: 'The file is not the kind that is needed here, such as a ring in place of a builder.',
    todo: 'Check the path.',
  },
  TOO_LARGE: {
    means: 'An input or a ring is over a limit.',
    todo: 'The message gives the limit. Check that it is the right file.',
  },
  NO_MATCH: {
    means: 'A selector or a name matches nothing.',
    todo: 'Check it against `show`.',
  },
  DUPLICATE_DEVICE: {
    means: 'An address or a serial is listed twice.',
    todo: 'List each disk once.',
  },
  TOO_FEW_DEVICES: {
    means: 'There are fewer devices with weight than replicas.',
    todo: 'Add devices, or lower the replica count.',
  },
  MISSING_LABEL: {
    means: 'A device has no label for one of the levels, such as its rack.',
    todo: 'Give every device that label.',
  },
  RULES_CLASH: {
    means: 'No table can obey all the rules on these devices.',
    todo: 'Loosen a rule that is named, or add devices where it needs them.',
  },
  NEEDS_CONFIRMATION: {
    means: 'The change is held until it has consent.',
    todo: 'Read the cause. If you mean it, give the flag or the id that is named.',
  },
  DATA_LOSS: {
    means: 'The change would give up partitions that cannot be read without the dead disks.',
    todo: 'Bring a disk back, or pass `--allow-data-loss`.',
  },
  PARTITIONS_LOCKED: {
    means: 'The partitions moved too recently to move again.',
    todo: 'Wait, or pass `--ignore-min-part-hours` if no data is in flight.',
  },
  WRONG_STATE: {
    means: 'This cannot be done or answered yet, as with a builder that has no ring.',
    todo: 'Take the step that the message names.',
  },
  INCOMPARABLE: {
    means: 'The two rings hash keys differently.',
    todo: 'Compare rings of one builder.',
  },
  UNSUPPORTED: {
    means: 'This cannot be done to this ring, such as changing its hash.',
    todo: 'The message gives another way.',
  },
  SECRET_REQUIRED: {
    means: 'The ring hashes keys with a secret, and none was given.',
    todo: 'Give the secret, as the message says.',
  },
  FILE_EXISTS: {
    means: 'A file is in the way, and would be overwritten.',
    todo: 'Move it away, or choose another name.',
  },
  STALE_BUILDER: {
    means: 'Another builder has made a newer or a different ring, so this one would fork it.',
    todo: 'Bring back the newest builder, or run `recover` on the ring that nodes have.',
  },
  BUSY: {
    means: "Another process holds the builder's lock.",
    todo: 'Try again when it has finished.',
  },
  IO: {
    means: 'A file or URL cannot be read or written.',
    todo: 'Fix the cause that the message names.',
  },
} as const satisfies Record<string, Notice>;
