/** Where rings come from: a file or a URL. */
export interface Source {
  /** For messages, and so without credentials. */
  readonly name: string;
  /** Tells what the last look found from what others did, so that each fault is reported once. */
  readonly stamp: string;
  read(): Promise<Uint8Array>;
  /** Undefined if the bytes are known to be those of the last read. */
  readIfChanged(): Promise<Uint8Array | undefined>;
  /** Hears that the last read was no whole ring, which may be the fault of the transfer. */
  distrustLastRead?(): void;
  /** How long to wait for the next look, after so many failures in a row. */
  delayMs(failures: number): number;
  /** Ends a read that is under way. */
  close?(): void;
}

/** File times can be this coarse, so a file that changed this recently may change again unnoticed. */
export const TIMESTAMP_GRAIN_MS = 2000;
