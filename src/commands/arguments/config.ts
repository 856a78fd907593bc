/** CONFIG_OBJECT: its keys, their values and their defaults. A key that the engine reads is in engine/spec.ts too. */
import { z } from 'zod';
import { badInput, SqlError } from '../../common/errors.js';
import { didYouMean } from '../../common/nearest.js';
import { parseFrequency } from '../../engine/calendar/frequency.js';
import { AGGREGATIONS, type ModelSpec } from '../../engine/spec.js';
import type { Value } from '../../syntax/nodes.js';
import { TypeOid } from '../../wire/codes.js';
import type { Context } from '../context.js';
import { MOST_REGIONS_PER_SERIES, splitRegions } from '../holidays/regions.js';
import { evaluate } from './values.js';

export const CATEGORY_AGGREGATIONS = ['MODE', 'FIRST', 'LAST'] as const;
const LARGEST_COUNT = 2 ** 31 - 1;
/** Each split trains the series once more. */
const MOST_SPLITS = 100;

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A bind parameter of type text, or JSON that a driver encoded twice, holds its value as a string. */
function fromJsonText(value: unknown): unknown {
  try {
    return typeof value === 'string' ? fromJsonText(JSON.parse(value)) : value;
  } catch {
    return value;
  }
}

function choice<const Choices extends readonly [string, ...string[]]>(choices: Choices): z.ZodType<Choices[number]> {
  const canonical = (value: unknown): unknown =>
    choices.find((known) => typeof value === 'string' && known.toLowerCase() === value.trim().toLowerCase()) ?? value;
  return z.preprocess(canonical, z.enum(choices, { error: `must be one of ${choices.join(', ')}` }));
}

function count(least: number, most = LARGEST_COUNT): z.ZodType<number> {
  const error = `must be a whole number ${most === LARGEST_COUNT ? `of ${least} or more` : `from ${least} to ${most}`}`;
  return z.preprocess(fromJsonText, z.int({ error }).min(least, { error }).max(most, { error }));
}

/** Keys ignore case, NULL means the default, and an unknown key is an error that names the nearest. */
function keys<Shape extends z.ZodRawShape>(shape: Shape, otherKeys: string): z.ZodType<z.infer<z.ZodObject<Shape>>> {
  const known = Object.keys(shape);
  const normalize = (given: unknown): unknown => {
    const value = fromJsonText(given);
    if (!isObject(value)) return value;
    const normalized: Record<string, unknown> = {};
    for (const [key, entry] of Object.entries(value)) {
      const name = key.toLowerCase();
      if (!known.includes(name)) {
        const message = `unknown config key "${key}"${didYouMean(key, known)}`;
        throw badInput(message, `The keys here are ${known.join(', ')}. ${otherKeys}`);
      }
      if (name in normalized) throw badInput(`config key "${name}" is given twice`);
      normalized[name] = entry ?? undefined;
    }
    return normalized;
  };
  return z.preprocess(normalize, z.object(shape, { error: "must be an object, as in {'key': 'value'}" }));
}

const levelError = 'must be at least 0 and below 1, as in 0.95';
const anyLevel = z.preprocess(
  fromJsonText,
  z.number({ error: levelError }).min(0, { error: levelError }).lt(1, { error: levelError }),
);
const level = anyLevel.default(0.95);
const onError = choice(['abort', 'skip']).default('abort');
const bound = z.preprocess(fromJsonText, z.number({ error: 'must be a number' })).optional();
const flag = z.preprocess(
  (value) => fromJsonText(typeof value === 'string' ? value.toLowerCase() : value),
  z.boolean({ error: 'must be true or false' }),
);
const frequencyError =
  "must be a count and a unit from second to year, as in '15 minutes', '1 day' or '1 business day'";
const frequency = z.string({ error: frequencyError }).transform((text, check) => {
  const parsed = parseFrequency(text);
  if (parsed === null) check.issues.push({ code: 'custom', message: frequencyError, input: text });
  return parsed ?? z.NEVER;
});

const regionError = `must be a region or a list of up to ${MOST_REGIONS_PER_SERIES}, as in 'US' or ['US', 'DE-BY']`;
const regions = z.preprocess(
  (value) => (typeof value === 'string' && value.trim() !== '' ? splitRegions(value) : value),
  z
    .array(z.string({ error: regionError }), { error: regionError })
    .max(MOST_REGIONS_PER_SERIES, { error: regionError }),
);

const TRAINING_KEYS = {
  method: choice(['best', 'fast']).default('best'),
  on_error: onError,
  evaluate: flag.default(true),
  evaluation_config: keys(
    {
      n_splits: count(1, MOST_SPLITS).default(2),
      test_size: count(1).optional(),
      gap: count(0).default(0),
      max_train_size: count(2).optional(),
      prediction_interval: level,
    },
    'Others go outside evaluation_config.',
  ).prefault({}),
  learn_across_series: choice(['auto', 'always', 'never']).default('auto'),
  align_series: flag.optional(),
  holiday_region: regions.default([]),
  holiday_region_colname: z.string({ error: "must be a column's name" }).optional(),
  frequency: frequency.optional(),
  lower_bound: bound,
  upper_bound: bound,
  aggregation_target: choice(AGGREGATIONS).optional(),
  aggregation_numeric: choice(AGGREGATIONS).optional(),
  aggregation_categorical: choice(CATEGORY_AGGREGATIONS).optional(),
  aggregation_column: z
    .preprocess(fromJsonText, z.record(z.string(), choice(AGGREGATIONS), { error: "must be as in {'column': 'SUM'}" }))
    .optional(),
};

export const trainingConfig = keys(TRAINING_KEYS, 'prediction_interval is given to FORECAST.');

/** For a forecast with no model. */
export const adHocConfig = keys(
  { ...TRAINING_KEYS, prediction_interval: level, include_history: flag.default(false) },
  'The horizon is an argument, FORECASTING_PERIODS.',
);

/** For FORECAST, and for scoring on later data. */
export const predictionConfig = keys(
  { prediction_interval: level, on_error: onError },
  'Others, such as lower_bound, are given to CREATE.',
);

export const detectionConfig = keys(
  { prediction_interval: anyLevel.default(0.99), on_error: onError },
  'Others, such as lower_bound, are given to CREATE.',
);

export type TrainingConfig = z.infer<typeof trainingConfig>;
export type AdHocConfig = z.infer<typeof adHocConfig>;

/** The part of a model's spec that its config decides. */
export function settingsOf(
  config: TrainingConfig,
): Omit<ModelSpec, 'timestampKind' | 'timeZone' | 'features' | 'panel' | 'holidays'> {
  const { lower_bound: lowerBound = null, upper_bound: upperBound = null, evaluation_config: folds } = config;
  if (lowerBound !== null && upperBound !== null && lowerBound > upperBound) {
    throw badInput(`lower_bound (${lowerBound}) is above upper_bound (${upperBound})`);
  }
  const targetAggregation = config.aggregation_target ?? config.aggregation_numeric ?? 'MEAN';
  const evaluation = {
    splits: folds.n_splits,
    testSize: folds.test_size ?? null,
    gap: folds.gap,
    maxTrainSize: folds.max_train_size ?? null,
    level: folds.prediction_interval,
  };
  return {
    method: config.method,
    frequency: config.frequency ?? null,
    combineRows: Object.entries(config).some(
      ([key, value]) => value !== undefined && /^(frequency|aggregation_)/.test(key),
    ),
    targetAggregation,
    alignSeries: config.align_series ?? targetAggregation === 'SUM',
    lowerBound,
    upperBound,
    evaluation: config.evaluate ? evaluation : null,
    learnAcrossSeries: config.learn_across_series,
  };
}

const TYPES_BY_JSON_TYPE: Readonly<Record<string, number>> = {
  integer: TypeOid.int4,
  number: TypeOid.float8,
  boolean: TypeOid.bool,
  object: TypeOid.jsonb,
};

function keyTypesOf(schema: z.core.JSONSchema.JSONSchema): [key: string, type: number][] {
  return Object.entries(schema.properties ?? {}).flatMap(([key, value]) =>
    typeof value === 'boolean'
      ? []
      : [[key, TYPES_BY_JSON_TYPE[String(value.type)] ?? TypeOid.text], ...keyTypesOf(value)],
  );
}

const KEY_TYPES = new Map(
  [adHocConfig, predictionConfig].flatMap((schema) => keyTypesOf(z.toJSONSchema(schema, { unrepresentable: 'any' }))),
);

/** Drivers such as asyncpg encode a value by its parameter's type, so a number must not be asked for as text. */
export function parameterTypeOf(key: string): number {
  return KEY_TYPES.get(key.toLowerCase()) ?? TypeOid.text;
}

function check<Config>(schema: z.ZodType<Config>, given: unknown): Config {
  const result = schema.safeParse(given, { reportInput: true });
  if (result.success) return result.data;
  const { path, message, input } = result.error.issues[0];
  const subject = path.length === 0 ? 'CONFIG_OBJECT' : `config key "${path.join('.')}"`;
  const shown = typeof input === 'object' && input !== null ? 'that' : String(JSON.stringify(input)).slice(0, 80);
  throw badInput(`${subject} ${message}, not ${shown}`);
}

export async function evaluateConfig<Config>(
  schema: z.ZodType<Config>,
  value: Value | undefined,
  context: Context,
): Promise<Config> {
  const given: unknown = value && JSON.parse((await evaluate(value, context)).json);
  try {
    return check(schema, given ?? {});
  } catch (error) {
    throw error instanceof SqlError ? SqlError.from({ ...error.toFailure(), offset: value?.offset }) : error;
  }
}
