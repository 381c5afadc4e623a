/** Successive shortest paths. A lower bound is an arc so cheap that every flow fills it. */
export class Network {
  static REWARD = 1e6;
  arcsOf = [];
  owed = 0;

  addNode() {
    return this.arcsOf.push([]) - 1;
  }

  addArc(from, to, low, high, cost) {
    this.owed += low * Network.REWARD;
    for (const [room, price] of [
      [low, cost - Network.REWARD],
      [high - low, cost],
    ]) {
      if (room === 0) continue;
      const arc = { from, to, room, price };
      arc.back = { from: to, to: from, room: 0, price: -price, back: arc };
      this.arcsOf[from].push(arc);
      this.arcsOf[to].push(arc.back);
    }
  }

  cheapestFlow(source, sink) {
    let cost = this.owed;
    for (let reachedBy = this.#shortestPaths(source); reachedBy[sink]; reachedBy = this.#shortestPaths(source)) {
      for (let arc = reachedBy[sink]; arc; arc = reachedBy[arc.from]) {
        arc.room--;
        arc.back.room++;
        cost += arc.price;
      }
    }
    if (cost >= Network.REWARD) throw new Error('No table has both spread and balance.');
    return cost;
  }

  /** Bellman and Ford's method, with a queue. */
  #shortestPaths(source) {
    const distance = this.arcsOf.map((_, node) => (node === source ? 0 : Infinity));
    const reachedBy = [];
    const queue = new Set([source]);
    for (const node of queue) {
      queue.delete(node);
      for (const arc of this.arcsOf[node]) {
        if (arc.room === 0 || distance[node] + arc.price >= distance[arc.to]) continue;
        distance[arc.to] = distance[node] + arc.price;
        reachedBy[arc.to] = arc;
        queue.add(arc.to);
      }
    }
    return reachedBy;
  }
}
