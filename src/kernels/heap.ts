import { KnotspanError } from "../base/errors.js";
import { short } from "../base/wording.js";

const PAGE = 65536;
/** The kernels' constant tables live below this address. */
const BASE = 2 * PAGE;
/** Blocks start on cache lines, and kernels may read or write up to the end of a block's last line. */
const ALIGNMENT = 64;

function createMemory(): { memory: WebAssembly.Memory; limit: number } {
  for (let maximum = 65536; ; maximum /= 2) {
    try {
      // The last page stays unused, so that the end of every block is an address.
      return { memory: new WebAssembly.Memory({ initial: 32, maximum, shared: true }), limit: (maximum - 1) * PAGE };
    } catch (error) {
      if (maximum <= 1024) throw error;
    }
  }
}

export function bytesText(bytes: number): string {
  return bytes >= 2 ** 30 ? `${short(bytes / 2 ** 30, 3)} GiB` : `${short(bytes / 2 ** 20, 3)} MiB`;
}

/** The one Wasm memory, and a first-fit allocator on it. Shared memory never moves, so views survive growth. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  readonly limit: number;
  /** All of the memory, for the twins. */
  f64!: Float64Array;
  i32!: Int32Array;
  /** The bytes in use, not counting cached copies, and the most that ever were. */
  used = 0;
  peak = 0;
  /** Frees something that is only cached, and says whether there was anything. */
  evict: () => boolean = () => false;
  private readonly buffers = new WeakSet<object>();
  /** Free ranges in ascending order. The last one is open-ended. */
  private readonly gaps = [{ start: BASE, end: Infinity }];

  constructor() {
    ({ memory: this.memory, limit: this.limit } = createMemory());
    this.refresh();
  }

  private refresh(): void {
    const { buffer } = this.memory;
    this.buffers.add(buffer);
    this.f64 = new Float64Array(buffer);
    this.i32 = new Int32Array(buffer);
  }

  holds(view: ArrayBufferView): boolean {
    return this.buffers.has(view.buffer);
  }

  /** The address of a new block, and its size after rounding. */
  allocate(bytes: number): { start: number; size: number } {
    const size = Math.ceil(Math.max(bytes, 1) / ALIGNMENT) * ALIGNMENT;
    for (;;) {
      const index = this.gaps.findIndex((gap) => gap.end - gap.start >= size);
      const gap = this.gaps[index];
      const { start } = gap;
      if (start + size > this.f64.byteLength) {
        if (this.evict()) continue;
        this.grow(start + size, size);
      }
      gap.start += size;
      if (gap.start === gap.end) this.gaps.splice(index, 1);
      this.peak = Math.max(this.peak, (this.used += size));
      return { start, size };
    }
  }

  private grow(end: number, size: number): void {
    const current = this.f64.byteLength;
    const wanted = Math.max(end, Math.min(this.limit, current + Math.min(current, 64 * 2 ** 20)));
    try {
      if (end > this.limit) throw new RangeError("beyond the address space");
      this.memory.grow(Math.ceil((wanted - current) / PAGE));
    } catch (cause) {
      throw new KnotspanError(
        "too-large",
        `The problem is too large: it needs ${bytesText(size)} more, with ${bytesText(this.used)} of at most ` +
          `${bytesText(this.limit)} in use. Use fewer elements, a lower degree or an iterative solver.`,
        { cause },
      );
    }
    this.refresh();
  }

  free({ start, size }: { start: number; size: number }): void {
    const { gaps } = this;
    this.used -= size;
    let index = gaps.findIndex((gap) => gap.start > start);
    if (gaps[index].start === start + size) gaps[index].start = start;
    else gaps.splice(index, 0, { start, end: start + size });
    if (index > 0 && gaps[index - 1].end === start) gaps[index - 1].end = gaps.splice(index--, 1)[0].end;
  }
}

let shared: Heap | undefined;

/** The heap, created on first use so that importing the library costs nothing. */
export function heap(): Heap {
  return (shared ??= new Heap());
}
