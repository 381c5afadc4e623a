import { expect, test } from 'vitest';
import { range } from '../support/rings.js';
import { Simulation } from './simulation.js';

const FUZZ = Number(process.env.FUZZ ?? 1);
const SEED = Number(process.env.SEED ?? 1);
const HOURS = 60;
/** Runs that lack one of these have not tested it, so further seeds follow. */
const OUTCOMES = ['arrived', 'repaired', 'pulled', 'yes to a stop', 'no to a stop'];
const MOST_EXTRA_SEEDS = 3;

/** A test for each scenario, by name. It runs `FUZZ` times as many seeds, from `SEED` on. */
export function simulate(scenarios, { seeds = 2 } = {}) {
  test.for(Object.keys(scenarios))(
    '%s: every yes is true, repairs go on, and the cluster comes to rest',
    async (name) => {
      const totals = {};
      const unseen = () => OUTCOMES.filter((what) => !totals[what]);
      for (const place of range(seeds * FUZZ + MOST_EXTRA_SEEDS)) {
        if (place >= seeds * FUZZ && unseen().length === 0) break;
        const counts = await new Simulation(scenarios[name], SEED + place).run(HOURS);
        for (const [what, count] of Object.entries(counts)) totals[what] = (totals[what] ?? 0) + count;
      }
      expect(unseen(), 'These never happened').toEqual([]);
    },
  );
}
