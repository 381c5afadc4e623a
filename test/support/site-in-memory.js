import { decideCluster, snapshotOf } from 'ring-builder';
import { test as base } from './harness.js';
import { hoursLater } from './rings.js';
import { csvOf, Site } from './site.js';

/** A `Site` without files, for tests of what is decided. It keeps what a control plane would. */
export class SiteInMemory extends Site {
  builders = {};
  tooFull = [];
  usage;

  /** Two hours after the last. */
  async sync(options) {
    this.hour += 2;
    const { builders, tooFull, usage } = this;
    const cluster = `${this.text}accept: [${this.accepted}]\n`;
    const snapshot = await snapshotOf({ cluster, inventory: csvOf(this.disks), builders, tooFull, usage });
    const { report, ...next } = decideCluster(snapshot, { now: hoursLater(this.hour), ...options });
    Object.assign(this, next);
    return report;
  }

  ring = (name) => this.builders[name].ring;
}

export const test = base.extend({
  async site({ task: _ }, use) {
    const site = new SiteInMemory();
    await site.sync({ create: true });
    await use(site);
  },
});
