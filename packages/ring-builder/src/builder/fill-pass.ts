/** The last time that `even-fill` acted. */
export interface FillPass {
  /** Of the measurement. */
  readonly digest: string;
  /** In Unix seconds. 0 once the pass says nothing of the next, as its corrections are gone. */
  readonly measuredAt: number;
  /** When the first of the passes that followed each other closely was measured. */
  readonly since: number;
  readonly within: number;
  /** How many passes in a row found the fullest disk well above the line. */
  readonly streak: number;
  /** The part of all bytes that the first of those found above the line. */
  readonly firstExcess: number;
  readonly senderIds: readonly number[];
  /** Once the moves are over, the senders hold less than this part of all bytes. */
  readonly sendersBelow: number;
}

/** A pass of which only the measurement is remembered, if there was one. */
export function spentPass(digest: string | null | undefined): FillPass | null {
  if (!digest) return null;
  return { digest, measuredAt: 0, since: 0, within: 0, streak: 0, firstExcess: 0, senderIds: [], sendersBelow: 0 };
}

const DAY = 86_400;
/** After this long, a pass has had its effect, and disks that did not shrink may as well have grown back. */
const PATIENCE = 7 * DAY;
/** After this long, the data is no longer what a pass saw. */
export const SERIES_GAP = 30 * DAY;

export function isRecent(pass: FillPass | null, now: number): pass is FillPass {
  return pass !== null && now < pass.measuredAt + PATIENCE;
}
