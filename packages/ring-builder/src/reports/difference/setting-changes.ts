import type { Settings } from '../../builder/settings.js';
import { differingSettings } from '../../builder/settings.js';
import type { Rule } from '../../cluster/rules.js';
import { describeRule } from '../../cluster/rules.js';
import type { Overload } from '../../placement/rules/shares.js';
import { percent } from '../../words.js';

/** The settings that decide where replicas go. */
const PLACING = ['replicas', 'overload', 'spread', 'levels', 'rules', 'erasureCode', 'duplication'] as const;
type Placing = (typeof PLACING)[number];

export interface SettingChange {
  setting: Placing;
  before: Settings[Placing];
  after: Settings[Placing];
}

export function compareSettings(before: Settings, after: Settings): SettingChange[] {
  const differing = differingSettings(before, after);
  return PLACING.filter((setting) => differing.includes(setting)).map((setting) => ({
    setting,
    before: before[setting],
    after: after[setting],
  }));
}

export function describeOverload(overload: Overload): string {
  return overload === 'auto' ? overload : percent(overload, 4);
}

/** Such as "replicas 3 to 2". */
export function describeSettingChange({ setting, before, after }: SettingChange): string {
  if (setting === 'rules') {
    const [old, wanted] = [before, after].map((rules) => (rules as Rule[]).map(describeRule));
    const changes = [
      ...wanted.filter((rule) => !old.includes(rule)).map((rule) => `rule added: ${rule}`),
      ...old.filter((rule) => !wanted.includes(rule)).map((rule) => `rule dropped: ${rule}`),
    ];
    return changes.join('; ') || 'rules reordered';
  }
  const [from, to] = [before, after].map((value) =>
    setting === 'overload' ? describeOverload(value as Overload) : String(value ?? 'none'),
  );
  return `${setting === 'erasureCode' ? 'erasure code' : setting} ${from} to ${to}`;
}
