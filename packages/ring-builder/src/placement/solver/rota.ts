import { type DeviceSet, NONE } from '../device-set.js';
import type { Layout } from '../rules/layout.js';
import type { Row } from '../rules/row.js';

/** Of a domain with more children, only so many are compared for one turn. */
const MOST_COMPARED = 32;

/** Gives devices their turns in proportion to their shares, and so too every domain above them. */
export class Rota {
  readonly #layout: Layout;
  /** By domain: when its next turn is due. Turns come 1 / share apart, and the first after half of that. */
  readonly #due: Float64Array;

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#due = layout.ideal.map((ideal) => 0.5 / ideal);
  }

  /** Of the candidates that the row has room for in `scope`, takes the one whose turn it is. NONE if there is none. */
  takeTurn(row: Row, candidates: DeviceSet, scope: number, offset: number): number {
    const { children, deviceCount, ideal } = this.#layout;
    const due = this.#due;
    if (scope < deviceCount) return row.findRoom(candidates, scope, scope, 0);
    let domain = scope;
    while (domain >= deviceCount) {
      const choices = children[domain];
      const first = (offset * choices.length) | 0;
      domain = NONE;
      for (let seen = 0; seen < choices.length && (seen < MOST_COMPARED || domain === NONE); seen++) {
        const child = choices[(first + seen) % choices.length];
        if (domain !== NONE && due[child] >= due[domain]) continue;
        if (row.findRoom(candidates, scope, child, 0) !== NONE) domain = child;
      }
      if (domain !== NONE) due[domain] += 1 / ideal[domain];
    }
    return domain;
  }
}
