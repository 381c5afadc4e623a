import type { Tree } from '../tree.js';
import type { Body } from './body.js';

/** One item of a group as it is written. A range in its name makes it stand for several. */
export interface NestedMember {
  line: number;
  /** One nameless item, if the member takes its name from above. */
  names: (string | undefined)[];
  tree: Tree;
  body: Body;
  /** Set for the member that stands for the whole file. */
  isRoot?: boolean;
  /** What the ring calls each name, if that differs: the `ip` of a host that is keyed by name. */
  aliases?: string[];
  /** The host that a disk in a flat list gives itself. Namesakes on other hosts are other disks. */
  host?: string;
  /** Which of its parent's layers it comes from. */
  depth: number;
}

/** A member under one of its names. */
export interface Layer {
  member: NestedMember;
  index: number;
}

/** One region, zone, host or device: what its range says, and then what overrides that. */
export interface Stack {
  layers: Layer[];
  /** Set if the member overrides nothing, and only adds disks beside this range. */
  beside?: Layer[];
}

/**
 * Lays each member over those that it overrides: a wider range beside it, or a namesake in what its parent overrides.
 * Whatever else shares a name stays apart, and is refused later if it gives the same disk.
 */
export function stackMembers(
  members: NestedMember[],
  addsOnly: (layers: Layer[], layer: Layer) => boolean,
  countStep: () => void,
): Stack[] {
  const stacksOf = new Map<NestedMember, Stack[]>();
  const byName = new Map<string, Stack[]>();
  const covers = coverTest();
  const widestFirst = members.toSorted(
    (left, right) => left.depth - right.depth || right.names.length - left.names.length,
  );
  for (const member of widestFirst) {
    const own: Stack[] = [];
    stacksOf.set(member, own);
    for (const [index, name] of member.names.entries()) {
      const layer = { member, index };
      const key = `${name}\n${member.host}`;
      const namesakes = byName.get(key) ?? [];
      const wider = namesakes.filter(({ layers }) => {
        countStep();
        const top = layers[layers.length - 1].member;
        return name !== undefined && (top.depth < member.depth || covers(top, member));
      });
      const overridden = wider.filter(({ layers }) => !addsOnly(layers, layer));
      for (const { layers } of overridden) layers.push(layer);
      if (overridden.length > 0) continue;
      own.push({ layers: [layer], beside: wider.at(0)?.layers });
      namesakes.push(own[own.length - 1]);
      byName.set(key, namesakes);
    }
  }
  return members.flatMap((member) => stacksOf.get(member) ?? []);
}

/** Whether one member's names are all among another's, which has more. Each pair is compared once. */
function coverTest(): (wide: NestedMember, narrow: NestedMember) => boolean {
  const known = new Map<NestedMember, { names: Set<string | undefined>; answers: Map<NestedMember, boolean> }>();
  return (wide, narrow) => {
    if (wide.names.length <= narrow.names.length) return false;
    const about = known.get(wide) ?? { names: new Set(wide.names), answers: new Map<NestedMember, boolean>() };
    const answer = about.answers.get(narrow) ?? narrow.names.every((name) => about.names.has(name));
    about.answers.set(narrow, answer);
    known.set(wide, about);
    return answer;
  };
}
