import { type Builder, configure } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { departedOf, mortalsOf } from '../builder/departed.js';
import { changedDevices } from '../builder/device-changes.js';
import { withSerialOf } from '../builder/device-notes.js';
import { builderFromRing, devicesAsKnown } from '../builder/from-ring.js';
import type { BuilderDevice } from '../builder/health.js';
import { asDead, asInService, isDead, isDraining, isInService, isLiving, withDownSince } from '../builder/health.js';
import { compareSettings, PUBLISHED_ROLES, settingsMixed } from '../builder/settings.js';
import { tryLayout, wantedTerms } from '../builder/to-terms.js';
import {
  addressKey,
  checkFields,
  completeDevice,
  type DeviceInfo,
  type DeviceSpec,
  deviceName,
  infoOf,
  mergeLabels,
} from '../model/device.js';
import { hostKey } from '../model/host.js';
import { asPlainNode, checkTakesPlainNodes, type NodeSpec } from '../model/plain-node.js';
import type { Rule, RuleSpec } from '../model/rules.js';
import { checkRule, checkScope } from '../model/rules.js';
import { type Selector, selectDevices } from '../model/selector.js';
import { Speller } from '../model/spelling.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { checkTerms } from '../placement/rules/terms.js';
import { withDevices } from './device-list.js';

/**
 * Adds all of the devices, or none. One without a name is a plain node. One that is on its way out of the ring is taken
 * back, with its id and data.
 */
export function addDevices(builder: Builder, specs: readonly (DeviceSpec | NodeSpec)[]): Builder {
  const node = specs.find(({ device }) => device === undefined);
  if (node) checkTakesPlainNodes(builder, node);
  const infos = specs.map((spec) =>
    completeDevice(spec.device === undefined ? asPlainNode(spec, builder.devices) : spec),
  );
  const leaving = new Map(
    mortalsOf(builder)
      .filter((device) => !isInService(device))
      .map((device) => [addressKey(device), device]),
  );
  const edited: BuilderDevice[] = [];
  const added: DeviceInfo[] = [];
  for (const info of infos) {
    const known = leaving.get(addressKey(info));
    leaving.delete(addressKey(info));
    if (known)
      edited.push({
        id: known.id,
        ...withSerialOf(known, info),
        labels: mergeLabels(known.labels, info.labels),
        state: 'active',
      });
    else added.push(info);
  }
  return withDevices(builder, edited, added);
}

/**
 * Marks devices as dead, also those that have left the ring and are still a source. The next rebalance replaces all of
 * their replicas at once, from the surviving ones.
 */
export function removeDevices(builder: Builder, selector: Selector): Builder {
  return editEach(builder, selectDevices(mortalsOf(builder), selector), asDead);
}

/** Undoes `removeDevices`, which is possible until the next rebalance. */
export function restoreDevices(builder: Builder, selector: Selector): Builder {
  const removed = selectDevices(builder.devices, selector).filter(isDead);
  // A device that had left the ring goes back to being only a source.
  const departed = new Set(departedOf(builder).map(({ id }) => id));
  const sources = new Set(removed.filter(({ id }) => departed.has(id)));
  const rest =
    sources.size > 0 ? { ...builder, devices: builder.devices.filter((device) => !sources.has(device)) } : builder;
  return editEach(
    rest,
    removed.filter((device) => !sources.has(device)),
    asInService,
  );
}

/** Says that devices cannot be reached, and will be back with their data. They keep their replicas and receive none. */
export function markDown(builder: Builder, selector: Selector, { now }: ClockOptions = {}): Builder {
  const living = selectDevices(builder.devices, selector).filter(isLiving);
  return editEach(builder, living, ({ downSince }) => ({ downSince: downSince ?? Math.floor(secondsOf(now)) }));
}

/** Undoes `markDown`. */
export function markUp(builder: Builder, selector: Selector): Builder {
  const devices = selectDevices(builder.devices, selector).map((device) => withDownSince(device, undefined));
  return withDevices(builder, devices);
}

export interface Replacement {
  /** The default is the dead disk's. */
  weight?: number;
  device?: string;
}

/**
 * Swaps dead disks for blank ones in the same places. The next rebalance gives each the replicas of the one that it
 * replaces. It has a new id, so nobody takes it to have them already.
 */
export function replaceDevices(builder: Builder, selector: Selector, { weight, device }: Replacement = {}): Builder {
  const matched = selectDevices(builder.devices, selector);
  // An address may match a dead disk and the one that replaces it already.
  const living = new Set(builder.devices.filter(isLiving).map(addressKey));
  const dead = matched.filter((old) => isLiving(old) || !living.has(addressKey(old)));
  if (dead.length === 0)
    throw new BuilderError('DUPLICATE_DEVICE', `${deviceName(matched[0])} has been replaced already.`);
  const changes = checkFields({ weight, device });
  const added = dead.map((old) => {
    if (old.weight === 0 && weight === undefined)
      throw badInput(`${deviceName(old)} has weight 0. Give the new disk's with --weight.`);
    return { ...infoOf(old), ...changes };
  });
  return withDevices(builder, dead.map(asDead), added);
}

/** Drops the edits that await a rebalance: those to devices, and to the settings that decide placement. */
export function discardEdits(builder: Builder): Builder {
  if (!builder.ring) return builder.devices.length > 0 ? { ...builder, devices: [] } : builder;
  const published = builderFromRing(builder.ring);
  const devices = devicesAsKnown(builder.ring, builder.devices);
  if (changedDevices(builder.devices, devices).length + compareSettings(builder, published).length === 0)
    return builder;
  const isPassPublished = builder.lastFillPass?.digest === published.lastFillPass?.digest;
  return {
    ...builder,
    ...settingsMixed(PUBLISHED_ROLES, published, builder),
    devices,
    lastFillPass: (isPassPublished ? builder : published).lastFillPass,
  };
}

/** A weight above 0 also takes back a device that was on its way out, unless it is one of several and is dead. */
export function setWeight(builder: Builder, selector: Selector, weight: number): Builder {
  const checked = checkFields({ weight: weight ?? Number.NaN });
  const matched = selectDevices(builder.devices, selector);
  const devices = matched.length === 1 ? matched : matched.filter(isLiving);
  return editEach(builder, devices, ({ state }) => ({ ...checked, state: weight > 0 ? 'active' : state }));
}

/** Changes addresses, names, meta, zones, regions or labels. */
export function setInfo(builder: Builder, selector: Selector, changes: Partial<Omit<DeviceSpec, 'weight'>>): Builder {
  const checked = checkFields({ ...changes, weight: undefined });
  if (Object.keys(checked).length === 0) {
    throw badInput(
      'Say what to change: the host, port, device name, zone, region, a label, meta or replication address.',
    );
  }
  const edited = selectDevices(builder.devices, selector).map((device) => ({
    ...device,
    ...followingReplication(device, checked),
    ...checked,
    labels: mergeLabels(device.labels, checked.labels),
  }));
  return withStandInsAbsorbed(builder, edited);
}

/** A replication address that was only the default follows the device. One on another host is left alone, port and all. */
export function followingReplication(device: DeviceInfo, { host, port }: Partial<DeviceInfo>): Partial<DeviceInfo> {
  if (hostKey(device.replicationHost) !== hostKey(device.host)) return {};
  return {
    ...(host !== undefined && { replicationHost: host }),
    ...(port !== undefined && device.replicationPort === device.port && { replicationPort: port }),
  };
}

/**
 * An inventory with a host's new address drains its disks and adds them again. Giving the drained disks that address
 * says that they are the same ones, so each takes the place of its stand-in, which no ring has had.
 */
function withStandInsAbsorbed(builder: Builder, edited: BuilderDevice[]): Builder {
  const published = new Set(builder.ring?.devices.map(({ id }) => id));
  const unpublished = new Map(
    builder.devices.filter(({ id }) => !published.has(id)).map((device) => [addressKey(device), device]),
  );
  const absorbed = new Set<BuilderDevice>();
  const merged = edited.map((device) => {
    const standIn = isDraining(device) ? unpublished.get(addressKey(device)) : undefined;
    if (!standIn) return device;
    absorbed.add(standIn);
    return { ...device, weight: standIn.weight, state: standIn.state };
  });
  const devices = builder.devices.filter((device) => !absorbed.has(device));
  return withDevices(absorbed.size > 0 ? { ...builder, devices } : builder, merged);
}

function editEach(
  builder: Builder,
  devices: BuilderDevice[],
  change: (device: BuilderDevice) => Partial<BuilderDevice>,
): Builder {
  return withDevices(
    builder,
    devices.map((device) => ({ ...device, ...change(device) })),
  );
}

const scopeKey = ({ level, where = {} }: Pick<Rule, 'level' | 'where'>): string =>
  JSON.stringify([level, where]).normalize();

/**
 * Adds a rule, or replaces the one for the same level and `where`. It is refused if the builder's devices
 * could be placed before, and could not with it.
 */
export function setRule(builder: Builder, spec: RuleSpec): Builder {
  // The devices' spelling wins over that of a rule which this one replaces.
  const rule = new Speller({ ...builder, rules: [] }).rule(checkRule(spec, builder.levels));
  const place = builder.rules.findIndex((other) => scopeKey(other) === scopeKey(rule));
  const ruled = configure(builder, { rules: place < 0 ? [...builder.rules, rule] : builder.rules.with(place, rule) });
  if (tryLayout(wantedTerms(builder)).layout) checkTerms(wantedTerms(ruled));
  return ruled;
}

/** Drops the rule for that level and `where`, or without a `where`, every rule of the level. */
export function clearRules(builder: Builder, spec: Pick<RuleSpec, 'level' | 'where'>): Builder {
  const scope = checkScope(spec, builder.levels);
  const isMeant = (rule: Rule): boolean =>
    scope.where ? scopeKey(rule) === scopeKey(scope) : rule.level === scope.level;
  return configure(builder, { rules: builder.rules.filter((rule) => !isMeant(rule)) });
}
