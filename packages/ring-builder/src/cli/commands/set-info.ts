import { parseChange } from '../../cluster/compact.js';
import { setInfo } from '../../operations/edit.js';
import { defineCommand } from '../command.js';
import { editSelected } from '../editing.js';
import { DEVICE_OPTIONS, readDeviceOptions, YES } from '../shared-options.js';

export const setInfoCommand = defineCommand({
  name: 'set-info',
  operands: '<builder> <selector> [change]',
  summary: 'Change the address, name, meta, zone, region or labels of devices. They keep their ids and their data.',
  examples: [
    'set-info objects.builder 10.0.0.1 --host 10.0.9.1 --yes',
    'set-info objects.builder 10.0.0.1 --label rack=a7 --yes',
    'set-info objects.builder d12 10.0.9.1:6201/sdb',
  ],
  options: { ...DEVICE_OPTIONS, ...YES },
  run: ([path, selector, change], flags) =>
    editSelected(
      path,
      [[selector, { ...(change !== undefined && parseChange(change)), ...readDeviceOptions(flags) }]],
      flags.yes,
      setInfo,
    ),
});
