/** An elimination order, cut into groups of unknowns that are eliminated together as one dense block. */
export interface Dissection {
  readonly order: Int32Array;
  /** Where each group starts in `order`, and last the length of `order`. */
  readonly groupStart: Int32Array;
}

/** Collects a dissection, leaving out the unknowns that are not free. */
export class DissectionBuilder {
  private readonly order: Int32Array;
  private readonly groupStart = [0];
  private readonly waiting: Uint8Array;
  private count = 0;

  /** `free` has a 1 for each unknown to order. */
  constructor(free: Uint8Array) {
    this.waiting = free.slice();
    this.order = new Int32Array(free.length);
  }

  /** Puts an unknown into the current group, unless it has a place already. */
  add(unknown: number): void {
    if (this.waiting[unknown]) this.order[this.count++] = unknown;
    this.waiting[unknown] = 0;
  }

  endGroup(): void {
    if (this.count > this.groupStart[this.groupStart.length - 1]) this.groupStart.push(this.count);
  }

  finish(): Dissection {
    return { order: this.order.slice(0, this.count), groupStart: Int32Array.from(this.groupStart) };
  }
}
