import * as v from "valibot";

export const bemSchema = v.strictObject({ type: v.literal("laplace-bem") });
