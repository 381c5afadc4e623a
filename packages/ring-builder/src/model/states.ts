// What a row of an inventory can say of a disk. Only this file compares those states, so a new one does not compile
// until the table says what it means.

/** The values are public, so a dead disk is spelt "failed". */
export type InventoryState = 'active' | 'down' | 'draining' | 'failed' | 'spare';

interface StateMeaning {
  /** Its data is gone for good. */
  isDead: boolean;
  /** It is out of reach for now, and expected back with its data. */
  isDown: boolean;
  /** Its data is to move to other disks. */
  isDraining: boolean;
  /** Whether a ring that lacks the disk takes it in. */
  joinsRings: boolean;
  /** A disk that is listed under two states has the graver. */
  gravity: number;
}

const MEANINGS: Record<InventoryState, StateMeaning> = {
  active: { isDead: false, isDown: false, isDraining: false, joinsRings: true, gravity: 0 },
  spare: { isDead: false, isDown: false, isDraining: false, joinsRings: false, gravity: 1 },
  draining: { isDead: false, isDown: false, isDraining: true, joinsRings: false, gravity: 2 },
  down: { isDead: false, isDown: true, isDraining: false, joinsRings: true, gravity: 3 },
  failed: { isDead: true, isDown: false, isDraining: false, joinsRings: false, gravity: 4 },
};

export const INVENTORY_STATES = Object.keys(MEANINGS) as InventoryState[];

/** A disk without a state is in service. */
type Stated = InventoryState | undefined;

const meaningOf = (state: Stated): StateMeaning => MEANINGS[state ?? 'active'] ?? MEANINGS.active;

export const meansDead = (state: Stated): boolean => meaningOf(state).isDead;
export const meansDown = (state: Stated): boolean => meaningOf(state).isDown;
export const meansDraining = (state: Stated): boolean => meaningOf(state).isDraining;
/** Listed, and meant to be in no ring. */
export const meansSpare = (state: Stated): boolean => !joinsRings(state) && !meansDead(state) && !meansDraining(state);
export const meansUnreachable = (state: Stated): boolean => meansDead(state) || meansDown(state);
export const joinsRings = (state: Stated): boolean => meaningOf(state).joinsRings;
export const isGraver = (state: Stated, than: Stated): boolean => meaningOf(state).gravity > meaningOf(than).gravity;
/** Whether there is anything to say of the disk, beyond that it serves. */
export const isMarked = (state: Stated): boolean => isGraver(state, undefined);
