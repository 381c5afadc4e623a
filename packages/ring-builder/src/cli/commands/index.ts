import type { Command } from '../command.js';
import { addDevice } from './add-device.js';
import { apply } from './apply.js';
import { compare } from './compare.js';
import { completion } from './completion.js';
import { create } from './create.js';
import { describe } from './describe.js';
import { diff } from './diff.js';
import { discard } from './discard.js';
import { dump } from './dump.js';
import { endMovesCommand } from './end-moves.js';
import { evenFillCommand } from './even-fill.js';
import { exportSwiftCommand } from './export-swift.js';
import { history } from './history.js';
import { importSwiftCommand } from './import-swift.js';
import { inventory } from './inventory.js';
import { lookup } from './lookup.js';
import { okToStopCommand } from './ok-to-stop.js';
import { partPower } from './part-power.js';
import { setErasureCode, setLevels, setRuleCommand, setSpread } from './placement.js';
import { planCommand } from './plan.js';
import { publishCommand } from './publish.js';
import { rebalanceCommand } from './rebalance.js';
import { recover } from './recover.js';
import { removeDevice } from './remove-device.js';
import { replaceDevice } from './replace-device.js';
import { risk } from './risk.js';
import { rollbackCommand } from './rollback.js';
import { setInfoCommand } from './set-info.js';
import { setWeightCommand } from './set-weight.js';
import { setBudget, setMinPartHours, setOverload, setReplicas } from './settings.js';
import { show } from './show.js';
import { sync } from './sync.js';
import { unlock } from './unlock.js';
import { validateCommand } from './validate.js';

/** By job, in the order that the help lists them. */
export const COMMAND_GROUPS: Record<string, readonly Command[]> = {
  'Build a ring': [create, apply, planCommand, rebalanceCommand],
  'Run a whole cluster from one file': [sync, publishCommand, describe],
  'Edit devices': [addDevice, replaceDevice, removeDevice, setWeightCommand, setInfoCommand, evenFillCommand, discard],
  'Choose the placement': [setReplicas, setErasureCode, setLevels, setRuleCommand, setSpread, setOverload, partPower],
  'Pace the rounds': [setBudget, setMinPartHours, unlock, endMovesCommand],
  Inspect: [show, diff, risk, okToStopCommand, validateCommand, lookup, dump, inventory],
  'Go back': [history, rollbackCommand, recover],
  'Work with Swift': [importSwiftCommand, exportSwiftCommand],
  Other: [compare, completion],
};

export const COMMANDS = Object.values(COMMAND_GROUPS).flat();
