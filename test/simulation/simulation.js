// Runs the controller in memory, hour by hour, against a world that knows where the data really is.

import assert from 'node:assert/strict';
import { decideCluster, encodeBuilder, parseFile, snapshotOf } from 'ring-builder';
import { hoursLater, range, readerOf } from '../support/rings.js';
import { answersTo } from './answers.js';
import { checkArrivals, checkNoBolder, checkPulls, checkRepairs, checkStops, isAtRest } from './checks.js';
import { Dice } from './dice.js';
import { EDITS, endTroubles, HARDWARE, LOSSES, MISTAKES, TROUBLES } from './events.js';
import { Operator } from './operator.js';

const MOST_CALM_HOURS = 100;
const STORY_LINES = 40;

/**
 * A scenario has:
 * - `cluster`: the text of its cluster file, which names the inputs that it uses
 * - `world(random)`: a `World` with a method `work(hour, isCalm)`
 * - optionally `isSwift`, and more `events` and `checks`, which are called like those here
 */
export class Simulation {
  hour = 100;
  builders = {};
  tooFull = [];
  /** The hosts that the last `ok-to-stop` allowed. */
  stoppable = [];
  /** The key in `LOSSES` of what is wrong with the inputs for now. */
  lostInput;
  clockError = 0;
  isPublishingStuck = false;
  /** How often each thing of interest has happened, so that a test can tell that its checks had work to do. */
  counts = {};
  #story = [];

  constructor(scenario, seed) {
    Object.assign(this, { scenario, seed, random: new Dice(seed) });
    this.world = scenario.world(this.random);
    for (const place of range(8)) this.world.installHost(1 + (place % 4), 1 + (place >> 2), 3);
    this.operator = new Operator(this);
  }

  tell = (line) => {
    if (line) this.#story.push(`hour ${this.hour}: ${line}`);
  };

  count(what, times = 1) {
    this.counts[what] = (this.counts[what] ?? 0) + Number(times);
  }

  /** Hours of trouble, and then calm ones until the cluster is at rest. A failure tells its story. */
  async run(hours) {
    try {
      await this.#create();
      for (const _ of range(hours)) await this.#step(false);
      this.tell(endTroubles(this));
      this.tell(HARDWARE.recovery(this));
      for (let calm = 0; !isAtRest(this, await this.#step(true)); calm++)
        assert(calm < MOST_CALM_HOURS, 'The faults have stopped, but the cluster does not come to rest.');
    } catch (error) {
      error.message = [
        error.message,
        `The end of the story of seed ${this.seed}:`,
        ...this.#story.slice(-STORY_LINES),
      ].join('\n');
      throw error;
    }
    return this.counts;
  }

  async #create() {
    const snapshot = await snapshotOf({ ...this.operator.files, published: {}, reports: [] });
    this.#store(decideCluster(snapshot, { now: hoursLater(this.hour), create: true, confirmed: true }));
    this.#publish();
  }

  async #step(isCalm) {
    const { world, operator, random } = this;
    this.hour++;
    if (!isCalm) this.#letThingsHappen();
    operator.lookAtHardware(isCalm);
    world.work(this.hour, isCalm);

    const now = hoursLater(this.hour + this.clockError);
    const whole = this.#inputs(operator.files);
    const written = this.#inputs(operator.writtenFiles);
    const answers = await this.#ask(this.lostInput ? LOSSES[this.lostInput](written, random) : written, now);
    for (const check of [checkRepairs, ...(this.scenario.checks ?? [])]) check(this, answers);
    if (!isCalm && !this.lostInput && !operator.mistake && random.chance(0.6))
      await this.#trySpoiling(whole, answers, now);

    this.#store(answers.decision);
    this.stoppable = answers.batches.flat();
    this.count('yes to a stop', this.stoppable.length > 0);
    this.count('no to a stop', this.stoppable.length < world.hosts.length);
    if (isCalm || random.chance(0.5)) operator.followAdvice(answers, now);
    if (!this.isPublishingStuck) this.#publish();
    return answers;
  }

  #letThingsHappen() {
    const { random, scenario } = this;
    const happen = (probability, events) =>
      random.chance(probability) && this.tell(random.pick(Object.values(events))(this));
    happen(0.3, [endTroubles]);
    happen(0.12, [HARDWARE.recovery]);
    happen(0.25, { ...HARDWARE, ...scenario.events });
    happen(0.2, EDITS);
    happen(0.12, TROUBLES);
  }

  #inputs(files) {
    const { world, builders, tooFull } = this;
    const time = hoursLater(this.hour).toISOString();
    const rows = world.usageRows().map(({ host, device, used, size }) => `${[host, device, used, size, time]}\n`);
    return {
      ...files,
      builders: { ...builders },
      tooFull,
      published: Object.fromEntries([...world.published.keys()].map((name) => [name, world.newest(name).ring.version])),
      history: [...world.published.values()].flatMap((entries) => entries.slice(-3).map(({ builder }) => builder.ring)),
      reports: [...world.reportFiles.values()],
      usage: /^usage:/m.test(this.scenario.cluster) ? `host,device,used,size,time\n${rows.join('')}` : undefined,
    };
  }

  /** Every answer must be true, whatever the inputs. */
  async #ask(values, now) {
    const answers = await answersTo(values, now, this.random.chance(0.15));
    for (const [name, builder] of Object.entries(answers.builders)) this.world.learnIds(name, builder);
    for (const check of [checkArrivals, checkPulls, checkStops]) check(this, answers);
    this.count('decisions');
    return answers;
  }

  async #trySpoiling(values, answers, now) {
    const [loss, spoil] = this.random.pick([
      ...Object.entries(LOSSES),
      ...Object.entries(MISTAKES).map(([name, { file, change }]) => [
        name,
        (given) => ({ ...given, [file]: change(given[file]) }),
      ]),
    ]);
    const spoilt = await this.#ask(spoil(values, this.random), now).catch((error) => {
      this.tell(`for one question, ${loss}`);
      throw error;
    });
    checkNoBolder(answers, spoilt, loss);
    for (const [name, builder] of Object.entries(answers.builders)) this.world.learnIds(name, builder);
  }

  /** Builders go through their bytes, as they do in files. */
  #store(decision) {
    if (!decision) return;
    this.tooFull = decision.tooFull;
    for (const [name, builder] of Object.entries(decision.builders)) {
      this.world.learnIds(name, builder);
      if (builder !== this.builders[name]) this.builders[name] = parseFile(encodeBuilder(builder)).builder;
    }
    const { rings, objections } = decision.report;
    for (const { name, changed, version, moves, repaired, summary, arrivedPartitions } of rings) {
      if (changed)
        this.tell(
          `${name} gets version ${version}, with ${moves} moves${summary.length > 0 ? ` (${summary.join(', ')})` : ''}`,
        );
      this.count('repaired', repaired.length);
      this.count('repaired beside a hold', decision.report.held && repaired.length > 0);
      this.count('arrived', arrivedPartitions);
    }
    if (objections.length > 0) this.tell(`held for ${[...new Set(objections.map(({ code }) => code))]}`);
  }

  #publish() {
    const { world } = this;
    for (const [name, builder] of Object.entries(this.builders)) {
      const isNew = !world.published.has(name) || world.newest(name).ring.version < builder.ring.version;
      if (isNew) world.publish(name, { builder, ring: readerOf(builder) });
    }
  }
}
