// Keys that the schema knows, and that the chosen method has no use for. A key that is `false` asks for nothing.
import { type ErrorCode, refuse } from "../../base/errors.js";

function givenKeys(given: object): string[] {
  return Object.entries(given).flatMap(([key, value]) => (value === undefined || value === false ? [] : [key]));
}

/** Refuses the first of `keys` that is given. `prefix` is the path to the object, such as "solver.", and `reason` a sentence. */
export function refuseKeys(
  given: object,
  prefix: string,
  keys: readonly string[],
  reason: string,
  code?: ErrorCode,
): void {
  const stray = givenKeys(given).find((key) => keys.includes(key));
  if (stray) refuse(prefix + stray, `${reason} Leave it out.`, code);
}

/** The same for any key that is not among `keys`. */
export function allowOnly(
  given: object,
  prefix: string,
  keys: readonly string[],
  reason: string,
  code?: ErrorCode,
): void {
  refuseKeys(
    given,
    prefix,
    givenKeys(given).filter((key) => !keys.includes(key)),
    reason,
    code,
  );
}

/** Refuses a key that belongs to other choices than the one made. `what` is the thing chosen, such as "the type". */
export function checkOwners(
  given: object,
  prefix: string,
  owners: Readonly<Record<string, readonly string[] | undefined>>,
  what: string,
  chosen: string,
): void {
  for (const [key, list = []] of Object.entries(owners))
    if (!list.includes(chosen))
      refuseKeys(given, prefix, [key], `this is for ${what} "${list.join('" or "')}", not "${chosen}".`);
}
