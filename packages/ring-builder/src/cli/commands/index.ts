import type { Command } from '../command.js';
import { apply } from './apply.js';
import { endMovesCommand, unlock } from './arrival.js';
import { compare } from './compare.js';
import { completion } from './completion.js';
import { create } from './create.js';
import { describe } from './describe.js';
import { diff } from './diff.js';
import { dump } from './dump.js';
import { addDevice, discard, removeDevice, replaceDevice, setInfoCommand, setWeightCommand } from './edit-devices.js';
import { evenFillCommand } from './even-fill.js';
import { exportSwiftCommand } from './export-swift.js';
import { history } from './history.js';
import { importSwiftCommand } from './import-swift.js';
import { init } from './init.js';
import { inventory } from './inventory.js';
import { lookup } from './lookup.js';
import { okToStopCommand } from './ok-to-stop.js';
import { partPower } from './part-power.js';
import { planCommand } from './plan.js';
import { probe } from './probe.js';
import { publishCommand } from './publish.js';
import { rebalanceCommand } from './rebalance.js';
import { recover } from './recover.js';
import { risk } from './risk.js';
import { rollbackCommand } from './rollback.js';
import {
  setBudget,
  setErasureCode,
  setLeaders,
  setLevels,
  setMinPartHours,
  setOverload,
  setReplicas,
  setRuleCommand,
  setSpread,
  setSpreadFloors,
} from './settings.js';
import { show } from './show.js';
import { sync } from './sync.js';
import { validateCommand } from './validate.js';

/** By job, in the order that the help lists them. */
export const COMMAND_GROUPS: Record<string, readonly Command[]> = {
  'Build a ring': [create, apply, planCommand, rebalanceCommand],
  'Run a whole cluster from one file': [init, sync, publishCommand, probe, describe],
  'Edit devices': [addDevice, replaceDevice, removeDevice, setWeightCommand, setInfoCommand, evenFillCommand, discard],
  'Choose the placement': [
    setReplicas,
    setErasureCode,
    setLevels,
    setRuleCommand,
    setSpread,
    setSpreadFloors,
    setOverload,
    setLeaders,
    partPower,
  ],
  'Pace the rounds': [setBudget, setMinPartHours, unlock, endMovesCommand],
  Inspect: [show, diff, risk, okToStopCommand, validateCommand, lookup, dump, inventory],
  'Go back': [history, rollbackCommand, recover],
  'Work with Swift': [importSwiftCommand, exportSwiftCommand],
  Other: [compare, completion],
};

/** The commands that most people need. */
export const FIRST_COMMANDS: Record<string, readonly Command[]> = {
  'Build one ring': [create, addDevice, removeDevice, rebalanceCommand, diff, lookup],
  'Run a whole cluster from one file': [probe, init, sync, publishCommand, show, okToStopCommand],
};

export const COMMANDS = Object.values(COMMAND_GROUPS).flat();
