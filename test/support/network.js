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
    for (let distance = this.#distances(source); distance[sink] < Infinity; distance = this.#distances(source)) {
      const isTried = new Uint8Array(distance.length);
      while (this.#pushOne(source, sink, distance, isTried)) cost += distance[sink];
    }
    if (cost >= Network.REWARD) throw new Error('No table has both spread and balance.');
    return cost;
  }

  /** Along any path that is as short as the distances say. A node that led nowhere is not tried again. */
  #pushOne(node, sink, distance, isTried) {
    if (node === sink) return true;
    isTried[node] = 1;
    for (const arc of this.arcsOf[node]) {
      const isShortest = arc.room > 0 && distance[node] + arc.price === distance[arc.to];
      if (!isShortest || isTried[arc.to] || !this.#pushOne(arc.to, sink, distance, isTried)) continue;
      arc.room--;
      arc.back.room++;
      isTried[node] = 0;
      return true;
    }
    return false;
  }

  /** Bellman and Ford's method, with a queue. */
  #distances(source) {
    const distance = this.arcsOf.map((_, node) => (node === source ? 0 : Infinity));
    const queue = new Set([source]);
    for (const node of queue) {
      queue.delete(node);
      for (const arc of this.arcsOf[node]) {
        if (arc.room === 0 || distance[node] + arc.price >= distance[arc.to]) continue;
        distance[arc.to] = distance[node] + arc.price;
        queue.add(arc.to);
      }
    }
    return distance;
  }
}
