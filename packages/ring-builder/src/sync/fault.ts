import type { BuilderErrorCode } from '../errors.js';

/** Something that keeps a ring from following the file, and that no consent lifts. */
export interface Fault {
  code: BuilderErrorCode;
  message: string;
  /** Set if it comes of the rings that nodes load, and not of the cluster file or the builder. */
  isOfPublished?: boolean;
}
