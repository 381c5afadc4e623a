import { parseChange } from '../../cluster/compact.js';
import { badInput } from '../../errors.js';
import { markDown, markUp, setInfo } from '../../operations/edit.js';
import { quoted } from '../../words.js';
import { aValue, defineCommand } from '../command.js';
import { editSelected } from '../editing.js';
import { DEVICE_OPTIONS, readDeviceOptions, YES } from '../shared-options.js';

export const setInfoCommand = defineCommand({
  name: 'set-info',
  operands: '<builder> <selector> [change]',
  summary:
    'Change the address, name, meta, zone, region, labels or state of devices. They keep their ids and their data.',
  examples: [
    'set-info objects.builder 10.0.0.1 --host 10.0.9.1 --yes',
    'set-info objects.builder 10.0.0.1 --label rack=a7 --yes',
    'set-info objects.builder 10.0.0.1 --state down --yes',
    'set-info objects.builder d12 10.0.9.1:6201/sdb',
  ],
  options: {
    ...DEVICE_OPTIONS,
    state: aValue('down, for devices that will be back with their data, or up once they are'),
    ...YES,
  },
  run([path, selector, change], flags) {
    const { state } = flags;
    if (state !== undefined && state !== 'down' && state !== 'up') {
      throw badInput(`The state must be down or up, not ${quoted(state)}. For a dead disk, run \`remove-device\`.`);
    }
    const changes = { ...(change !== undefined && parseChange(change)), ...readDeviceOptions(flags) };
    const isStateAlone = state !== undefined && Object.values(changes).every((value) => value === undefined);
    return editSelected(path, [[selector, changes]], flags.yes, (builder, selected) => {
      const marked = state === undefined ? builder : (state === 'down' ? markDown : markUp)(builder, selected);
      return isStateAlone ? marked : setInfo(marked, selected, changes);
    });
  },
});
