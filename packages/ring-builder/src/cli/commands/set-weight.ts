import { parseWeight } from '../../cluster/numbers.js';
import { setWeight } from '../../operations/edit.js';
import { defineCommand } from '../command.js';
import { editSelected, inPairs } from '../editing.js';
import { YES } from '../shared-options.js';

export const setWeightCommand = defineCommand({
  name: 'set-weight',
  operands: '<builder> <selector> <weight> [selector weight]...',
  summary: 'Change the weight of devices. Weight 0 drains them.',
  examples: ['set-weight objects.builder d12 200', 'set-weight objects.builder 10.0.0.1 0 --yes'],
  options: YES,
  run: ([path, ...words], { yes }) =>
    editSelected(
      path,
      inPairs(words, 'SELECTOR WEIGHT').map(([selector, weight]) => [selector, parseWeight(weight)]),
      yes,
      setWeight,
    ),
});
