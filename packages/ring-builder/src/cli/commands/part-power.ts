import { requireRing } from '../../builder/builder.js';
import { secondsOf } from '../../builder/clock.js';
import { BuilderError } from '../../notices/errors.js';
import {
  nextPartPowerSteps,
  type PartPowerStep,
  stepPartPower,
  warnOfHaltedMoves,
  warnOfMissedLinks,
} from '../../operations/part-power.js';
import { defineCommand, type Outcome } from '../command.js';
import { update } from '../editing.js';

export const partPower = defineCommand({
  name: 'part-power',
  operands: '<builder> <step>',
  summary:
    'Double the number of partitions, in steps: prepare, then increase or cancel, then finish. No key changes device. Each step writes a ring to roll out.',
  examples: ['part-power objects.builder prepare'],
  options: {},
  run: ([path, step]) => takePartPowerStep(path, step as PartPowerStep),
});

const AFTER_ROLLOUT: Record<PartPowerStep, string> = {
  prepare: 'Roll it out, let every node link its data under the next power too, and then run the step increase.',
  increase: 'Roll it out, let every node delete its old links, and then run the step finish.',
  cancel: 'Roll it out, let every node delete its new links, and then run the step finish.',
  finish: 'Roll it out. Rebalancing is possible again.',
};

export async function takePartPowerStep(path: string, step: PartPowerStep): Promise<Outcome> {
  const { builder, written, warnings } = await update(path, (old) => {
    if (step === 'prepare' && old.swiftFormat !== null && /(^|\/)(account|container)[^/]*$/.test(path)) {
      throw new BuilderError(
        'UNSUPPORTED',
        'Swift can only grow the part power of object rings. Its account and container servers would lose track of their data.',
      );
    }
    return stepPartPower(old, step);
  });
  const ring = requireRing(builder);
  const { version, nextPartPower } = ring;
  return {
    json: {
      version,
      partPower: builder.partPower,
      nextPartPower,
      nextSteps: nextPartPowerSteps(ring),
      moves: 0,
      written,
    },
    text: () => [
      `Wrote version ${version}, with part power ${builder.partPower}${nextPartPower === null ? '' : ` and next part power ${nextPartPower}`}.`,
      AFTER_ROLLOUT[step],
    ],
    warnings: [
      ...warnings,
      ...(step === 'prepare' ? warnOfHaltedMoves(builder, secondsOf()) : []),
      ...warnOfMissedLinks(builder, step),
    ],
  };
}
