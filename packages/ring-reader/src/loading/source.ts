/** Where rings come from: a file or a URL. */
export interface Source {
  /** For messages, and so without credentials. */
  readonly name: string;
  /** Identifies what the last poll found, such as a file's size and time, so that each bad file is reported once. */
  readonly stamp: string;
  /** How long the server's last answer asked its clients to stay away. */
  readonly retryAfterMs?: number;
  read(): Promise<Uint8Array>;
  /** Undefined if the bytes are known to be those of the last read. */
  readIfChanged(): Promise<Uint8Array | undefined>;
  /** Called when the last read was no valid ring. The transfer may have damaged it, so the next poll reads it again. */
  distrustLastRead?(): void;
  /** How long to wait for the next poll, after so many failures in a row. */
  delayMs(failures: number): number;
  /** Ends a read that is under way. */
  close?(): void;
}

/** File times can be this coarse, so a file that changed this recently may change again unnoticed. */
export const TIMESTAMP_GRAIN_MS = 2000;
