// Open MPI as a Communicator, called through koffi straight on the arrays.
import { setTimeout as sleep } from "node:timers/promises";
import { KnotspanError } from "../base/errors.js";
import type { Communicator, Message } from "../kernels/communicator.js";

/** What a process has sent so far. */
export interface Traffic {
  /** Messages to single neighbours, and their bytes. */
  messages: number;
  bytes: number;
  /** Sums over all processes, and the bytes of their terms. */
  sums: number;
  sumBytes: number;
}

/** The processes that `mpirun` has started. */
export interface MpiCommunicator extends Communicator {
  readonly traffic: Readonly<Traffic>;
}

/** The options of `withMpi`. */
export interface MpiOptions {
  /** Gets an error before all processes are ended, and gives their exit status. By default it is printed, and the status is 1. */
  readonly onError?: (error: unknown) => number;
}

const LIBRARIES = ["libmpi.so.40", "libmpi.40.dylib", "libmpi.so"];

async function loadMpi() {
  const { default: koffi } = await import("koffi").catch((cause: unknown) => {
    throw new KnotspanError("unsupported", "MPI needs the optional package koffi. Install it with: npm install koffi", {
      cause,
    });
  });
  let cause: unknown;
  for (const name of process.env.KNOTSPAN_MPI_LIBRARY ? [process.env.KNOTSPAN_MPI_LIBRARY] : LIBRARIES) {
    try {
      // Open MPI's plug-ins look for its symbols among the global ones.
      const library = koffi.load(name, { global: true });
      const [world, double, sum] = ["comm_world", "double", "op_sum"].map((handle) =>
        library.symbol(`ompi_mpi_${handle}`, "void"),
      );
      const call = (routine: string, parameters: string) => library.func(`int MPI_${routine}(${parameters})`);
      return { call, world, double, sum };
    } catch (error) {
      cause = error;
    }
  }
  throw new KnotspanError(
    "unsupported",
    "Open MPI cannot be loaded. Install it, on Debian with: apt install openmpi-bin. Or set KNOTSPAN_MPI_LIBRARY to the path of its libmpi.",
    { cause },
  );
}

let started = false;

/**
 * Runs `work` on each process that `mpirun` has started, with the communicator to pass to `solve`. An error on any process
 * ends all of them. MPI can be started once in the life of a process.
 */
export async function withMpi<T>(
  work: (communicator: MpiCommunicator) => Promise<T>,
  options: MpiOptions = {},
): Promise<T> {
  const {
    onError = (error) => {
      console.error(error);
      return 1;
    },
  } = options;
  if (started)
    throw new KnotspanError("invalid-argument", "withMpi: MPI can be started only once. Do all the work in one call.");
  const { call, world, double, sum } = await loadMpi();
  started = true;
  // Only this thread calls MPI, which is the level MPI_THREAD_FUNNELED. Its errors end all processes by themselves.
  call("Init_thread", "void *, void *, int, void *")(null, null, 1, new Int32Array(1));
  const [rank, size] = ["rank", "size"].map((name) => {
    const answer = new Int32Array(1);
    call(`Comm_${name}`, "void *, void *")(world, answer);
    return answer[0];
  });
  const allreduce = call("Allreduce", "intptr_t, void *, int, void *, void *, void *");
  const send = call("Isend", "void *, int, void *, int, int, void *, void *");
  const receive = call("Irecv", "void *, int, void *, int, int, void *, void *");
  const waitAll = call("Waitall", "int, void *, void *");
  const traffic = { messages: 0, bytes: 0, sums: 0, sumBytes: 0 };
  const communicator: MpiCommunicator = {
    rank,
    size,
    traffic,
    sum(values) {
      traffic.sums++;
      traffic.sumBytes += values.byteLength;
      // The address 1 is MPI_IN_PLACE.
      if (values.length > 0) allreduce(1, values, values.length, double, sum, world);
    },
    exchange(sent, received) {
      const requests = new BigUint64Array(sent.length + received.length);
      const post = (routine: typeof send, { rank: other, values }: Message, k: number) =>
        routine(values, values.length, double, other, 0, world, requests.subarray(k));
      for (const [k, message] of received.entries()) post(receive, message, k);
      for (const [k, message] of sent.entries()) {
        post(send, message, received.length + k);
        traffic.messages++;
        traffic.bytes += message.values.byteLength;
      }
      if (requests.length > 0) waitAll(requests.length, requests, null);
    },
  };
  try {
    const result = await work(communicator);
    call("Finalize", "")();
    return result;
  } catch (error) {
    // Bad input fails everywhere. The others give the first process time to end them, so that the message comes once.
    await sleep(1000 * Math.log2(1 + rank));
    const status = onError(error);
    if (size > 1) call("Abort", "void *, int")(world, status);
    call("Finalize", "")();
    process.exit(status);
  }
}
