import { z } from 'zod';
import { AGGREGATIONS, type ModelSpec } from '../engine/types.js';

const count = z.int().nonnegative();
const name = z.string().refine((text) => !text.includes('\0'));
const aggregation = z.enum(AGGREGATIONS);

/** For a spec that comes from outside this process. */
export const specSchema: z.ZodType<ModelSpec> = z.object({
  method: z.enum(['fast', 'best']),
  timestampKind: z.enum(['date', 'timestamp', 'timestamptz']),
  timeZone: name,
  features: z.array(z.object({ name, kind: z.enum(['numeric', 'categorical']), aggregation })),
  frequency: z
    .object({
      unit: z.enum(['second', 'minute', 'hour', 'day', 'business day', 'week', 'month', 'quarter', 'year']),
      count: count.min(1),
    })
    .nullable(),
  combineRows: z.boolean(),
  targetAggregation: aggregation,
  lowerBound: z.number().nullable(),
  upperBound: z.number().nullable(),
  evaluation: z
    .object({
      splits: count,
      testSize: count.nullable(),
      gap: count,
      maxTrainSize: count.nullable(),
      level: z.number().min(0).lt(1),
    })
    .nullable(),
});
