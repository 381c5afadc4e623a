import { mortalsOf } from '../../builder/departed.js';
import { removeDevices, restoreDevices } from '../../operations/edit.js';
import { aSwitch, defineCommand } from '../command.js';
import { editSelected } from '../editing.js';
import { YES } from '../shared-options.js';

export const removeDevice = defineCommand({
  name: 'remove-device',
  operands: '<builder> <selector>...',
  summary:
    'Remove dead devices. The next rebalance replaces all of their replicas at once. To retire a device that still works, drain it instead.',
  examples: ['remove-device objects.builder d12', 'remove-device objects.builder r1z2-10.0.0.1/sda --undo'],
  options: { undo: aSwitch('Take a removal back, which is possible until the next rebalance'), ...YES },
  run: ([path, ...selectors], { undo, yes }) =>
    editSelected(
      path,
      selectors.map((selector) => [selector, undefined]),
      yes || undo,
      undo ? restoreDevices : removeDevices,
      undo ? undefined : mortalsOf,
    ),
});
