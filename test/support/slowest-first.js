import { BaseSequencer } from 'vitest/node';

const SLOWEST = [
  'swift/loop',
  'package/install',
  'swift/hosts',
  'controller/year',
  'placement/ruled-rounds',
  'reader/rollout',
  'compatibility/years',
  'simulation/stores',
  'compatibility/accept-ids',
  'reader/cluster',
  'placement/optimal',
  'placement/ringcheck',
  'compatibility/programs',
  'cli/docs',
  'swift/servers',
];

/** A long file that starts last keeps one core busy after the other has finished. A new checkout has no timings. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const rankOf = ({ moduleId }) => SLOWEST.findIndex((name) => moduleId.endsWith(`/${name}.test.js`)) + 1 || 99;
    return (await super.sort(files)).toSorted((left, right) => rankOf(left) - rankOf(right));
  }
}
