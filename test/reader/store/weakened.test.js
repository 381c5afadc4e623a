// Each rule that the helpers keep has a story here. The story loses no write, but does once the rule is cut out of the code.
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';
import { addDevices, applyInventory, encodeRing, publishDevices, rebalance, setWeight } from 'ring-builder';
import { describe, expect, test } from 'vitest';
import { forged } from '../../support/forgery.js';
import { elapse, ManualWatcher, MemoryStore } from '../../support/memory-store.js';
import { built, START } from '../../support/rings.js';
import { inRepository } from '../../support/tools.js';

const { text: SOURCE } = buildSync({
  stdin: {
    contents: "export * from 'ring-reader/store'; export { parseRing } from 'ring-reader/portable';",
    resolveDir: inRepository('test'),
  },
  bundle: true,
  platform: 'node',
  external: ['msgpackr'],
  write: false,
}).outputFiles[0];

/** The helpers, with each text in their code replaced by the next. */
function weakened(edits) {
  let code = SOURCE;
  for (const [old, weaker] of edits) {
    expect(code.split(old), `the places of ${old}`).toHaveLength(2);
    code = code.replace(old, weaker);
  }
  const module = {};
  new Function('module', 'require', code)(module, createRequire(inRepository('packages/ring-reader/package.json')));
  return module.exports;
}

// One partition is on the hosts a, b and c. In the usual change, a hands its replica to d.
const disk = (host, weight = 100) => ({ zone: host, host, device: 'd0', weight });
const first = built([...[...'abc'].map((host) => disk(host)), disk('d', 0)], { partPower: 0, minPartHours: 1 });
const round = (builder) => rebalance(builder, { now: START }).builder;

function handOver(store, from = 'a', to = 'd') {
  store.publish(round(setWeight(setWeight(store.builder, { host: to }, 100), { host: from }, 0)));
}

/** A write that c misses, so that d is needed to make up for a. */
async function writeWithoutC(store, client) {
  const lift = store.fail({ kind: 'send', at: ['c', 'd'], route: 'put' });
  const isAcknowledged = await store.write('key', client);
  lift();
  return isAcknowledged;
}

async function finishChange(store) {
  await store.reload();
  store.endIfArrived();
  await store.reload();
}

/** The client starts on the old ring. */
async function writeAfterTheFetch(store) {
  handOver(store);
  await store.reload();
  await writeWithoutC(store);
  await finishChange(store);
}

const STORIES = {
  'a quorum counts a source only with its new owner': {
    edits: [['(ids) => ring.inFlight.isQuorum(partition, ids)', '(ids) => ids.length >= 2']],
    story: writeAfterTheFetch,
  },

  'a failure is no answer': {
    edits: [['await ask(device, ring);', 'await ask(device, ring).catch(() => {});']],
    async story(store) {
      store.fail({ kind: 'send', at: ['b', 'c'] });
      await store.write();
    },
  },

  'a node refuses an older sender': {
    edits: [['if (ring.version > version)', 'if (false)']],
    story: writeAfterTheFetch,
  },

  'a node loads a newer ring before it answers': {
    edits: [['if (watcher.current.version < version)', 'if (false)']],
    async story(store) {
      handOver(store);
      await store.reload('d');
      await writeWithoutC(store);
      await finishChange(store);
    },
  },

  'a node refuses a sender with the ring of another cluster': {
    edits: [['if (ringId !== watcher.current.id)', 'if (false)']],
    async story(store) {
      const other = built([disk('a', 0), ...[...'bcd'].map((host) => disk(host))], { partPower: 0 });
      store.fail({ kind: 'send', at: 'c' });
      await store.write('key', new ManualWatcher(() => store.helpers.parseRing(encodeRing(other.ring))));
    },
  },

  'a new ring waits for the answers that are being made': {
    edits: [['if (this.#running > 0)', 'if (false)']],
    async story(store) {
      const release = store.delay({ kind: 'put' });
      const writing = writeWithoutC(store);
      await elapse();
      handOver(store);
      await store.reload();
      release();
      await writing;
      await finishChange(store);
    },
  },

  'a node answers only under a ring that a restart will find': {
    edits: [['if (this.watcher.isCached)', 'if (true)']],
    async story(store) {
      const nodes = [...'ab'].map((host) => store.nodes.get(host));
      for (const { watcher } of nodes) watcher.canCache = false;
      handOver(store);
      await store.reload();
      for (const node of nodes) node.restart();
      await writeWithoutC(store);
      await finishChange(store);
    },
  },

  'a disk that fails `prepare` does not answer': {
    edits: [['await prepare();', 'await prepare().catch(() => {});']],
    async story(store) {
      await writeWithoutC(store);
      const node = store.nodes.get('b');
      node.disk().clear();
      node.isBlank = true;
      node.restart();
    },
  },

  'a fetch hears a quorum': {
    edits: [['ids.length === from.length', 'ids.length > 0']],
    async story(store) {
      await writeWithoutC(store);
      store.fail({ kind: 'send', at: ['a', 'b'] });
      handOver(store);
      await finishChange(store);
    },
  },

  'a source that times out has not answered': {
    edits: [['() => reject(signal.reason)', '() => resolve()']],
    async story(store) {
      await writeWithoutC(store);
      store.hang({ kind: 'reply', at: ['a', 'b'] });
      handOver(store);
      await store.reload();
      await elapse(60_000);
      await finishChange(store);
    },
  },

  'a fetch that failed is not made': {
    edits: [
      [
        'if (await this.#attempt("fetch for", fetch.device, () => this.#fetch(fetch)))',
        'await this.#attempt("", fetch.device, () => this.#fetch(fetch));',
      ],
    ],
    async story(store) {
      await writeWithoutC(store);
      store.fail({ kind: 'save' });
      handOver(store);
      await finishChange(store);
    },
  },

  'a disk reports only after its fetches': {
    edits: [['if (progress.isDone(device))', 'if (true)']],
    async story(store) {
      await writeWithoutC(store);
      store.hang({ kind: 'send', route: 'list' });
      handOver(store);
      await finishChange(store);
    },
  },

  'a fetch waits until its items are saved': {
    edits: [
      ['await this.#onDisk(device, "save"', '((...args) => this.#onDisk(...args).catch(() => {}))(device, "save"'],
    ],
    async story(store) {
      await writeWithoutC(store);
      const release = store.delay({ kind: 'save' });
      handOver(store);
      await store.reload();
      store.endIfArrived();
      store.nodes.get('d').restart();
      release();
      await finishChange(store);
    },
  },

  'a fetch does not count across versions that the node skipped': {
    edits: [['next.version === ring.version + 1', 'true']],
    async story(store) {
      handOver(store);
      await store.reload();
      store.endIfArrived();
      const lift = store.fail({ kind: 'send', at: 'd' });
      handOver(store, 'd', 'a');
      await store.reload('a');
      store.endIfArrived();
      await writeWithoutC(store);
      handOver(store);
      lift();
      await finishChange(store);
    },
  },

  'a source keeps what it is handing over': {
    edits: [['ring.inFlight.mayDrop(number, id)', '!ring.partitionsOf(id).includes(number)']],
    async story(store) {
      await writeWithoutC(store);
      handOver(store);
      await store.reload('a');
      store.fail({ kind: 'send', at: 'b' });
      await finishChange(store);
    },
  },

  'a disk keeps what any of its ids needs': {
    edits: [
      ['ids.every((id) => ring.inFlight.mayDrop(number, id))', 'ring.inFlight.mayDrop(number, disk.id)'],
      ['mayShareDisk(device, other, this.#ring)', 'device === other'],
    ],
    async story(store) {
      await writeWithoutC(store);
      const drained = round(
        applyInventory(
          first,
          [...'bcd'].map((host) => disk(host)),
          { allowLargeDrain: true },
        ),
      );
      const grown = publishDevices(addDevices(drained, [disk('e', 0)]), { now: START });
      const backAtA = forged(encodeRing(grown.ring), ({ devices }) => devices.host.splice(-1, 1, 'a'));
      store.publish(grown, backAtA);
      await store.reload('a');
      store.fail({ kind: 'send', at: 'b' });
      await finishChange(store);
    },
  },

  'a drop ends before the partition can come back': {
    edits: [['this.#onDisk(disk, "drop", drop)', 'void drop()']],
    async story(store) {
      await store.write();
      handOver(store);
      const release = store.delay({ kind: 'drop' });
      await finishChange(store);
      handOver(store, 'd', 'a');
      await finishChange(store);
      const writing = writeWithoutC(store);
      await elapse();
      release();
      await elapse();
      await writing;
    },
  },
};

describe.for(Object.keys(STORIES))('%s', (rule) => {
  const { edits, story } = STORIES[rule];
  const lostWith = async (helpers) => {
    const store = new MemoryStore(first, { helpers });
    await story(store);
    return store.lostKeys();
  };
  test('and no write is lost', async () => expect(await lostWith()).toEqual([]));
  test('or else a write is lost', async () => expect(await lostWith(weakened(edits))).toEqual(['key']));
});
