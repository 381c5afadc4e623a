import { endMoves, unlockPartitions } from 'ring-builder';
import { nameOf } from './world.js';

const COLUMNS = ['zone', 'host', 'device', 'weight', 'serial', 'state'];

/** Keeps the cluster file and the inventory, sees to the hardware, and does what the product advises. */
export class Operator {
  /** By disk, the state in its row. A disk that is not here has no row. */
  rows = new Map();
  accepted = [];
  /** A mistaken edit that stands in one of the files: `{ file, change }`. */
  mistake;

  constructor(simulation) {
    this.simulation = simulation;
    for (const disk of simulation.world.disks) this.rows.set(disk, '');
  }

  inState = (state) => [...this.rows].flatMap(([disk, own]) => (own === state ? [disk] : []));

  /** The two files as they are meant to be. */
  get files() {
    const lines = Array.from(this.rows, ([disk, state]) => COLUMNS.map((column) => ({ ...disk, state })[column]));
    return {
      cluster: `${this.simulation.scenario.cluster}accept: [${this.accepted.join(', ')}]\n`,
      inventory: `${[COLUMNS, ...lines].join('\n')}\n`,
    };
  }

  /** The two files as they are. */
  get writtenFiles() {
    const { files, mistake } = this;
    return mistake ? { ...files, [mistake.file]: mistake.change(files[mistake.file]) } : files;
  }

  /** Brings the rows up to date with what has happened to the hardware. Unless `isPrompt`, some of it goes unnoticed. */
  lookAtHardware(isPrompt) {
    const { world, random, tell } = this.simulation;
    for (const [disk, state] of this.rows) {
      const isAway = !disk.isDead && !world.answers(disk);
      const wanted = disk.isDead
        ? 'failed'
        : isAway
          ? 'down'
          : state === 'down'
            ? disk.isDraining
              ? 'draining'
              : ''
            : state;
      if (wanted === state || !(isPrompt || random.chance(0.5))) continue;
      this.rows.set(disk, wanted);
      tell(`the operator marks ${nameOf(disk)} ${wanted || 'as back'}`);
    }
  }

  /** Does what `sync` and `ok-to-stop` have just advised. */
  followAdvice({ decision, pullable, verdicts }, now) {
    const { builders, tell } = this.simulation;
    const { objections = [], rings = [] } = decision?.report ?? {};
    const warnings = rings.flatMap((ring) => ring.warnings);
    const ids = objections.flatMap(({ accept }) => accept ?? []);
    // Nobody consents to a change while they know of a mistake in the files.
    if (ids.length > 0 && !this.mistake && !this.simulation.lostInput) {
      this.accepted = [...new Set(ids)];
      tell(`the operator accepts ${this.accepted}`);
    }
    for (const disk of pullable) this.#pull(disk);
    if (warnings.some(({ message }) => message.includes('`unlock --only-clock`')) && this.simulation.clockError === 0) {
      for (const name of Object.keys(builders))
        builders[name] = unlockPartitions(builders[name], { now, onlyClock: true });
      tell('the operator corrects the clock in the builders');
    }
    for (const { name } of verdicts.filter(({ awaitsEnd, awaitsReports }) => awaitsEnd && !awaitsReports)) {
      const ended = endMoves(builders[name], { now });
      if (ended !== builders[name]) tell(`the operator ends the moves of ${name} that have arrived`);
      builders[name] = ended;
    }
  }

  #pull(name) {
    const disk = [...this.rows.keys()].find((one) => nameOf(one) === name);
    if (!disk?.isDraining) return;
    disk.isPulled = true;
    this.rows.delete(disk);
    this.simulation.tell(`the operator pulls ${nameOf(disk)}`);
    this.simulation.count('pulled');
  }
}
