import { clamp, sum } from '../../collections.js';

export interface Claim {
  weight: number;
  low: number;
  high: number;
}

/** Gives each claim clamp(scale × weight, low, high), with the one scale that makes the total. */
export function fill(total: number, claims: readonly Claim[]): number[] {
  const amounts = claims.map(({ low }) => low);
  let open = claims.map((_, index) => index).filter((index) => claims[index].weight > 0);
  let rest = total - sum(claims, ({ weight, low }) => (weight > 0 ? 0 : low));
  while (open.length > 0) {
    const scale = rest / sum(open, (index) => claims[index].weight);
    let overshoot = 0;
    for (const index of open) {
      const { weight, low, high } = claims[index];
      amounts[index] = clamp(scale * weight, low, high);
      overshoot += amounts[index] - scale * weight;
    }
    if (overshoot === 0) break;
    // The true scale is lower if the lows add more than the highs take, so those lows are final; and vice versa.
    open = open.filter((index) => {
      const isFinal = (amounts[index] - scale * claims[index].weight) * Math.sign(overshoot) > 0;
      if (isFinal) rest -= amounts[index];
      return !isFinal;
    });
  }
  return amounts;
}
