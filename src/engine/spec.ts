/**
 * All that a model's series share. It is stored in the model's header, and given again to every later call.
 *
 * The schema reads stored headers and jobs from other machines. A key added after a release therefore needs a default,
 * which must mean what models did before it. Threads that only compute import the types alone, and never load zod.
 */
import { z } from 'zod';

export const AGGREGATIONS = ['MEAN', 'MEDIAN', 'MODE', 'MIN', 'MAX', 'SUM', 'FIRST', 'LAST'] as const;

const count = z.int().nonnegative();
const name = z.string().refine((text) => !text.includes('\0'));
const aggregation = z.enum(AGGREGATIONS);
const feature = z.object({ name, kind: z.enum(['numeric', 'categorical']), aggregation }).readonly();
const frequency = z
  .object({
    unit: z.enum(['second', 'minute', 'hour', 'day', 'business day', 'week', 'month', 'quarter', 'year', 'half month']),
    count: count.min(1),
  })
  .readonly();
const evaluation = z
  .object({
    splits: count,
    testSize: count.nullable(),
    gap: count,
    maxTrainSize: count.nullable(),
    level: z.number().min(0).lt(1),
  })
  .readonly();

const panel = z
  .object({
    /** Of the last row with a known target, strays aside. */
    lastTime: z.number(),
    /** The whole steps of all rows together, if they are needed and there are such. `layout` is bytes in base64. */
    steps: z
      .object({
        layout: z.string(),
        isNearest: z.boolean(),
        length: count.min(1),
        hasPartialFirst: z.boolean(),
        hasPartialLast: z.boolean(),
      })
      .nullable(),
  })
  .readonly();

export const specSchema = z
  .object({
    method: z.enum(['fast', 'best']),
    timestampKind: z.enum(['date', 'timestamp', 'timestamptz']),
    /** Postgres's `TimeZone` setting at training: an IANA name, or a POSIX form such as `<+05:30>-05:30`. */
    timeZone: name,
    features: z.array(feature).readonly(),
    frequency: frequency.nullable(),
    /** True when `frequency` or any `aggregation_*` key was given: rows that share a step are then combined. */
    combineRows: z.boolean(),
    targetAggregation: aggregation,
    lowerBound: z.number().nullable(),
    upperBound: z.number().nullable(),
    /** Null when `evaluate` is off. */
    evaluation: evaluation.nullable(),
    learnAcrossSeries: z.enum(['auto', 'always', 'never']).default('never'),
    alignSeries: z.boolean().default(false),
    /** Last rows whose target is not known are history too. They were labelled as anomalies, so they did happen. */
    endsAtLastRow: z.boolean().optional(),
    /** What training found of the input as a whole. Null with one series. */
    panel: panel.nullable().default(null),
    /** The holidays that series share, as calendar/holidays/book.ts encodes them. */
    holidays: z.string().nullable().default(null),
  })
  .readonly();

export type ModelSpec = z.infer<typeof specSchema>;
export type TimestampKind = ModelSpec['timestampKind'];
export type Aggregation = z.infer<typeof aggregation>;
export type FeatureSpec = z.infer<typeof feature>;
export type Frequency = z.infer<typeof frequency>;
export type EvaluationSpec = z.infer<typeof evaluation>;
