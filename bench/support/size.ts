// With --small, each benchmark runs once at its smallest size. That shows that it works; its times mean nothing.

/** A page has no arguments, so the benchmark that opens one sets this global. */
declare const SMALL_BENCHMARK: boolean | undefined;

export const isSmall = typeof SMALL_BENCHMARK === "boolean" ? SMALL_BENCHMARK : process.argv.includes("--small");

/** The usual value of a size, a count or a tolerance, or that for --small. */
export function sized<T>(usual: T, small: T): T {
  return isSmall ? small : usual;
}
