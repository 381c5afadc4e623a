import { mortalsOf } from '../../builder/departed.js';
import { compareSettings } from '../../builder/settings.js';
import { parseChange, parseDevice, parseNode } from '../../model/compact.js';
import type { DeviceSpec } from '../../model/device.js';
import { parseWeight } from '../../model/numbers.js';
import type { NodeSpec } from '../../model/plain-node.js';
import { badInput } from '../../notices/errors.js';
import {
  addDevices,
  discardEdits,
  markDown,
  markUp,
  removeDevices,
  replaceDevices,
  restoreDevices,
  setInfo,
  setWeight,
} from '../../operations/edit.js';
import { quoted } from '../../text/words.js';
import { aParsed, aSwitch, aValue, defineCommand } from '../command.js';
import { editDevices, editSelected, inPairs, update } from '../editing.js';
import { DEVICE_OPTIONS, YES } from '../shared-options.js';
import { editsBetween, editsText, warnOfRevivals } from '../views/edits.js';
import { settingLine } from '../views/figures.js';

// The commands that edit devices by hand, and the one that drops edits. No data moves until the next rebalance.

export const addDevice = defineCommand({
  name: 'add-device',
  operands: '<builder> [device weight]...',
  summary:
    'Add devices, by flags or in compact form. The region defaults to 1, and the port to 6200. A plain node, such as a cache, needs only its address.',
  examples: [
    'add-device objects.builder --zone 2 --host 10.0.0.1 --device sda --weight 100',
    'add-device objects.builder r1z2-10.0.0.1:6200/sdb 100 r1z3-[2001:db8::1]:6200/sda 100',
    'add-device cache.builder cache1:11211 cache2:11211 cache3:11211',
  ],
  options: {
    ...DEVICE_OPTIONS,
    weight: aParsed(
      parseWeight,
      "In proportion to the device's capacity. A size such as 8TB becomes a number of TB",
      'w',
    ),
  },
  run([path, ...words], flags) {
    const areNodes = words.length > 0 && words.every((word) => !word.includes('/') && !/^\d+(\.\d+)?$/.test(word));
    const specs = areNodes ? words.map((word) => withFlags(parseNode(word), flags)) : readNewDevices(words, flags);
    return editDevices(path, (builder) => addDevices(builder, specs));
  },
});

/** Flags such as `--zone` hold for every node that does not give that field itself. */
function withFlags({ region, zone, host, port }: NodeSpec, flags: Partial<DeviceSpec>): NodeSpec {
  if (flags.host !== undefined) throw badInput('Give a device by flags or in compact form, not both.');
  return { ...flags, region: region ?? flags.region, zone: zone ?? flags.zone, host, port: port ?? flags.port };
}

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
    weight: aParsed(parseWeight, "The new disk's weight, if it differs", 'w'),
    device: aValue("The new disk's name, if it differs", 'd'),
    ...YES,
  },
  run: ([path, selector], { confirmed, ...replacement }) =>
    editSelected(path, [[selector, replacement]], confirmed, replaceDevices),
});

export const removeDevice = defineCommand({
  name: 'remove-device',
  operands: '<builder> <selector>...',
  summary:
    'Remove dead devices. The next rebalance replaces all of their replicas at once. To retire a device that still works, drain it instead.',
  examples: ['remove-device objects.builder d12', 'remove-device objects.builder r1z2-10.0.0.1/sda --undo'],
  options: { undo: aSwitch('Take a removal back, which is possible until the next rebalance'), ...YES },
  run: ([path, ...selectors], { undo, confirmed }) =>
    editSelected(
      path,
      selectors.map((selector) => [selector, undefined]),
      confirmed || undo,
      undo ? restoreDevices : removeDevices,
      undo ? undefined : mortalsOf,
    ),
});

export const setWeightCommand = defineCommand({
  name: 'set-weight',
  operands: '<builder> <selector> <weight> [selector weight]...',
  summary: 'Change the weight of devices. Weight 0 drains them.',
  examples: ['set-weight objects.builder d12 200', 'set-weight objects.builder 10.0.0.1 0 --yes'],
  options: YES,
  run: ([path, ...words], { confirmed }) =>
    editSelected(
      path,
      inPairs(words, 'SELECTOR WEIGHT').map(([selector, weight]) => [selector, parseWeight(weight)]),
      confirmed,
      setWeight,
    ),
});

const MARKS = new Map<string, typeof markUp>([
  ['down', markDown],
  ['up', markUp],
]);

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
  run([path, selector, change], { state, confirmed, ...fields }) {
    const mark = state === undefined ? undefined : MARKS.get(state);
    if (state !== undefined && !mark) {
      throw badInput(`The state must be down or up, not ${quoted(state)}. For a dead disk, run \`remove-device\`.`);
    }
    const changes = { ...(change !== undefined && parseChange(change)), ...fields };
    const isStateAlone = state !== undefined && Object.values(changes).every((value) => value === undefined);
    return editSelected(path, [[selector, changes]], confirmed, (builder, selected) => {
      const marked = mark ? mark(builder, selected) : builder;
      return isStateAlone ? marked : setInfo(marked, selected, changes);
    });
  },
});

export const discard = defineCommand({
  name: 'discard',
  operands: '<builder>',
  summary: 'Drop the edits that await a rebalance. The budget and min-part-hours stay, as they took effect at once.',
  examples: ['discard objects.builder'],
  options: {},
  async run([path]) {
    const { before, builder, warnings } = await update(path, discardEdits);
    const edits = editsBetween(before, builder);
    const settings = compareSettings(before, builder);
    const deviceLines = Object.values(edits).flat().length > 0 ? editsText(edits) : [];
    return {
      json: { changed: before !== builder, ...edits, settings },
      text: () =>
        before === builder
          ? ['No edits await a rebalance.']
          : [...deviceLines, ...settings.map(settingLine), 'The pending edits are dropped.'],
      warnings: [...warnings, ...warnOfRevivals(edits)],
    };
  },
});
