import { parseDevice } from '../../cluster/compact.js';
import type { DeviceSpec } from '../../cluster/device.js';
import { parseWeight } from '../../cluster/numbers.js';
import { badInput } from '../../errors.js';
import { addDevices } from '../../operations/edit.js';
import { aValue, defineCommand } from '../command.js';
import { editDevices, inPairs } from '../editing.js';
import { DEVICE_OPTIONS, readDeviceOptions } from '../shared-options.js';

export const addDevice = defineCommand({
  name: 'add-device',
  operands: '<builder> [device weight]...',
  summary: 'Add devices, by flags or in compact form. The region defaults to 1, and the port to 6200.',
  examples: [
    'add-device objects.builder --zone 2 --host 10.0.0.1 --device sda --weight 100',
    'add-device objects.builder r1z2-10.0.0.1:6200/sdb 100 r1z3-[2001:db8::1]:6200/sda 100',
  ],
  options: {
    ...DEVICE_OPTIONS,
    weight: aValue("In proportion to the device's capacity. A size such as 8TB becomes a number of TB", 'w'),
  },
  run([path, ...words], flags) {
    const specs = readNewDevices(words, readDeviceOptions(flags));
    return editDevices(path, (builder) => addDevices(builder, specs));
  },
});

export function readNewDevices(words: string[], { labels, ...fromFlags }: Partial<DeviceSpec>): DeviceSpec[] {
  if (Object.keys(fromFlags).length === 0) {
    return inPairs(words, 'DEVICE WEIGHT, such as r1z2-10.0.0.1:6200/sda 100, or use flags').map(
      ([device, weight]) => ({ ...parseDevice(device, parseWeight(weight)), labels }),
    );
  }
  if (words.length > 0) throw badInput('Give a device by flags or in compact form, not both.');
  // Adding checks that nothing is missing.
  return [{ ...fromFlags, labels } as DeviceSpec];
}
