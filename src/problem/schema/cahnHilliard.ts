import * as v from "valibot";

export const cahnHilliardSchema = v.strictObject({ type: v.literal("cahn-hilliard") });

/** The keys of `time` that are for time stepping alone. */
export const steppingEntries = {};

/** The keys of a problem that are for time stepping alone. */
export const checkpointEntries = {};
