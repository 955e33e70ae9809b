import * as v from "valibot";

export const controlSchema = v.strictObject({ type: v.literal("control") });
