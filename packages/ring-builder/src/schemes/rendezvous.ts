import { avalanche } from 'ring-reader/internal';
import { hashOf, MemberList, placesByName, type Scheme, type SchemeKey } from './scheme.js';

/**
 * Every member draws a waiting time for the key, −ln(hash) / weight, and the shortest wins. A member's draw does not
 * depend on the others, so a change moves only that member's keys. A lookup visits every member.
 */
export function rendezvous(): Scheme {
  return new MemberList({
    name: 'rendezvous',
    hasWeights: true,
    build(members) {
      const places = placesByName(members);
      // Two hashes of each name, as among many members one alone would collide.
      const masks = Int32Array.from(places, (place) => hashOf(members[place].name));
      const factors = Int32Array.from(places, (place) => hashOf(`factor ${members[place].name}`) | 1);
      const weights = Float64Array.from(places, (place) => members[place].weight);
      const times = new Float64Array(members.length);
      const winners = new Int32Array(members.length);

      /** Leaves the first `count` winners in order. */
      const race = (key: SchemeKey, count: number): void => {
        const hash = hashOf(key) | 0;
        times.fill(Infinity, 0, count);
        for (let rank = 0; rank < weights.length; rank++) {
          const draw = ((avalanche(Math.imul(hash ^ masks[rank], factors[rank])) >>> 0) + 0.5) * 2 ** -32;
          // −ln(x) ≥ 1 − x, which rules most members out without a logarithm.
          if (1 - draw > times[count - 1] * weights[rank]) continue;
          const time = -Math.log(draw) / weights[rank];
          if (time >= times[count - 1]) continue;
          let position = count - 1;
          for (; position > 0 && times[position - 1] > time; position--) {
            times[position] = times[position - 1];
            winners[position] = winners[position - 1];
          }
          times[position] = time;
          winners[position] = places[rank];
        }
      };
      return {
        bytes: masks.byteLength + factors.byteLength + weights.byteLength,
        first(key) {
          race(key, 1);
          return winners[0];
        },
        several(key, count) {
          race(key, count);
          return [...winners.subarray(0, count)];
        },
      };
    },
  });
}
