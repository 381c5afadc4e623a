import { parseWeight } from '../../cluster/numbers.js';
import { replaceDevices } from '../../operations/edit.js';
import { aValue, defineCommand, ifGiven } from '../command.js';
import { editSelected } from '../editing.js';
import { YES } from '../shared-options.js';

export const replaceDevice = defineCommand({
  name: 'replace-device',
  operands: '<builder> <selector>',
  summary:
    "Swap a dead disk for a blank one. The next rebalance gives the new disk the old one's replicas, to be rebuilt from the others.",
  examples: [
    'replace-device objects.builder 10.0.0.1/sdc',
    'replace-device objects.builder d12 --weight 20TB --device sdz',
  ],
  options: {
    weight: aValue("The new disk's weight, if it differs", 'w'),
    device: aValue("The new disk's name, if it differs", 'd'),
    ...YES,
  },
  run: ([path, selector], { weight, device, yes }) =>
    editSelected(path, [[selector, { weight: ifGiven(weight, parseWeight, 'weight'), device }]], yes, replaceDevices),
});
