-- Snowflake's names for a few types and functions, created in the current schema. Safe to run again.
-- The bodies are SQL-standard ones, bound at creation, so they work under any search_path. They need Postgres 14.

DO $$
BEGIN
  BEGIN
    CREATE DOMAIN number AS numeric;
  EXCEPTION WHEN duplicate_object THEN NULL;
  END;
  BEGIN
    CREATE DOMAIN timestamp_ntz AS timestamp;
  EXCEPTION WHEN duplicate_object THEN NULL;
  END;
END
$$;

CREATE OR REPLACE FUNCTION to_timestamp_ntz(value text) RETURNS timestamp
  STABLE STRICT PARALLEL SAFE RETURN value::timestamp;
CREATE OR REPLACE FUNCTION to_timestamp_ntz(value date) RETURNS timestamp
  IMMUTABLE STRICT PARALLEL SAFE RETURN value::timestamp;
CREATE OR REPLACE FUNCTION to_timestamp_ntz(value timestamp) RETURNS timestamp
  IMMUTABLE STRICT PARALLEL SAFE RETURN value;
CREATE OR REPLACE FUNCTION to_timestamp_ntz(value timestamptz) RETURNS timestamp
  STABLE STRICT PARALLEL SAFE RETURN value::timestamp;
CREATE OR REPLACE FUNCTION to_timestamp_ntz(epoch_seconds float8) RETURNS timestamp
  IMMUTABLE STRICT PARALLEL SAFE RETURN to_timestamp(epoch_seconds) AT TIME ZONE 'UTC';

-- The length of one date or time part, for DATEADD and TIME_SLICE.
CREATE OR REPLACE FUNCTION forecast_compat_unit(part text) RETURNS interval
  LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
  CASE pg_catalog.lower(part)
    WHEN 'year', 'years', 'y', 'yy', 'yyyy', 'yr', 'yrs' THEN RETURN interval '1 year';
    WHEN 'quarter', 'quarters', 'q', 'qtr', 'qtrs' THEN RETURN interval '3 months';
    WHEN 'month', 'months', 'mm', 'mon', 'mons' THEN RETURN interval '1 month';
    WHEN 'week', 'weeks', 'w', 'wk' THEN RETURN interval '7 days';
    WHEN 'day', 'days', 'd', 'dd' THEN RETURN interval '1 day';
    WHEN 'hour', 'hours', 'h', 'hh', 'hr', 'hrs' THEN RETURN interval '1 hour';
    WHEN 'minute', 'minutes', 'm', 'mi', 'min', 'mins' THEN RETURN interval '1 minute';
    WHEN 'second', 'seconds', 's', 'sec', 'secs' THEN RETURN interval '1 second';
    WHEN 'millisecond', 'milliseconds', 'ms', 'msec' THEN RETURN interval '1 millisecond';
    WHEN 'microsecond', 'microseconds', 'us', 'usec' THEN RETURN interval '1 microsecond';
    ELSE RAISE invalid_parameter_value USING
      MESSAGE = pg_catalog.format('%L is not a date or time part', part),
      HINT = 'Use year, quarter, month, week, day, hour, minute, second, millisecond or microsecond.';
  END CASE;
END
$$;

CREATE OR REPLACE FUNCTION dateadd(part text, amount float8, value timestamp) RETURNS timestamp
  IMMUTABLE PARALLEL SAFE RETURN value + round(amount) * forecast_compat_unit(part);
CREATE OR REPLACE FUNCTION dateadd(part text, amount float8, value timestamptz) RETURNS timestamptz
  STABLE PARALLEL SAFE RETURN value + round(amount) * forecast_compat_unit(part);
-- Without these two, a date or a string would become a timestamptz, and hours would bend at a clock change.
CREATE OR REPLACE FUNCTION dateadd(part text, amount float8, value date) RETURNS timestamp
  IMMUTABLE PARALLEL SAFE RETURN dateadd(part, amount, value::timestamp);
CREATE OR REPLACE FUNCTION dateadd(part text, amount float8, value text) RETURNS timestamp
  STABLE PARALLEL SAFE RETURN dateadd(part, amount, value::timestamp);

-- Counts the starts of parts that are passed, as Snowflake does: from 31 December to 1 January is one year.
CREATE OR REPLACE FUNCTION forecast_compat_count(value timestamp, unit interval) RETURNS bigint
  IMMUTABLE STRICT PARALLEL SAFE
  RETURN floor(CASE
    WHEN unit >= interval '1 month'
    THEN (extract(year FROM value) * 12 + extract(month FROM value) - 1)
         / (extract(year FROM unit) * 12 + extract(month FROM unit))
    ELSE extract(epoch FROM value - timestamp '1969-12-29') / extract(epoch FROM unit)
  END);

CREATE OR REPLACE FUNCTION datediff(part text, earlier timestamp, later timestamp) RETURNS bigint
  IMMUTABLE PARALLEL SAFE
  RETURN forecast_compat_count(later, forecast_compat_unit(part)) - forecast_compat_count(earlier, forecast_compat_unit(part));
-- Days and longer parts follow the local calendar; shorter ones count elapsed time, across clock changes too.
CREATE OR REPLACE FUNCTION datediff(part text, earlier timestamptz, later timestamptz) RETURNS bigint
  STABLE PARALLEL SAFE
  RETURN CASE
    WHEN forecast_compat_unit(part) >= interval '1 day' THEN datediff(part, earlier::timestamp, later::timestamp)
    ELSE datediff(part, earlier::timestamp, earlier::timestamp + (later - earlier))
  END;
CREATE OR REPLACE FUNCTION datediff(part text, earlier date, later date) RETURNS bigint
  IMMUTABLE PARALLEL SAFE RETURN datediff(part, earlier::timestamp, later::timestamp);
CREATE OR REPLACE FUNCTION datediff(part text, earlier text, later text) RETURNS bigint
  STABLE PARALLEL SAFE RETURN datediff(part, earlier::timestamp, later::timestamp);

-- Slices are counted from the start of 1970; weeks, from the Monday before it.
CREATE OR REPLACE FUNCTION forecast_compat_slice(value timestamp, length integer, unit interval, edge text)
  RETURNS timestamp LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  slice interval := length * unit;
  slice_months numeric := extract(year FROM slice) * 12 + extract(month FROM slice);
  months numeric := (extract(year FROM value) - 1970) * 12 + extract(month FROM value) - 1;
  origin timestamp := CASE WHEN unit = interval '7 days' THEN timestamp '1969-12-29' ELSE timestamp '1970-01-01' END;
  start timestamp;
BEGIN
  IF length < 1 OR pg_catalog.upper(edge) NOT IN ('START', 'END') THEN
    RAISE invalid_parameter_value USING
      MESSAGE = 'TIME_SLICE needs a length of 1 or more, and ''START'' or ''END'' as its last argument';
  END IF;
  IF slice_months > 0 THEN
    start := origin + pg_catalog.floor(months / slice_months) * slice;
  ELSE
    start := pg_catalog.date_bin(slice, value, origin);
  END IF;
  RETURN CASE pg_catalog.upper(edge) WHEN 'END' THEN start + slice ELSE start END;
END
$$;

CREATE OR REPLACE FUNCTION time_slice(value timestamp, length integer, part text, edge text DEFAULT 'START')
  RETURNS timestamp IMMUTABLE PARALLEL SAFE
  RETURN forecast_compat_slice(value, length, forecast_compat_unit(part), edge);
CREATE OR REPLACE FUNCTION time_slice(value date, length integer, part text, edge text DEFAULT 'START')
  RETURNS date IMMUTABLE PARALLEL SAFE
  RETURN time_slice(value::timestamp, length, part, edge)::date;
CREATE OR REPLACE FUNCTION time_slice(value timestamptz, length integer, part text, edge text DEFAULT 'START')
  RETURNS timestamptz STABLE PARALLEL SAFE
  RETURN time_slice(value::timestamp, length, part, edge)::timestamptz;

CREATE OR REPLACE FUNCTION round(value float8, places integer) RETURNS numeric
  IMMUTABLE STRICT PARALLEL SAFE RETURN pg_catalog.round(value::numeric, places);
-- Without these three, Postgres would now round whole numbers as float8, which keeps 15 digits.
CREATE OR REPLACE FUNCTION round(value bigint, places integer) RETURNS numeric
  IMMUTABLE STRICT PARALLEL SAFE RETURN pg_catalog.round(value::numeric, places);
CREATE OR REPLACE FUNCTION round(value integer, places integer) RETURNS numeric
  IMMUTABLE STRICT PARALLEL SAFE RETURN pg_catalog.round(value::numeric, places);
CREATE OR REPLACE FUNCTION round(value smallint, places integer) RETURNS numeric
  IMMUTABLE STRICT PARALLEL SAFE RETURN pg_catalog.round(value::numeric, places);

-- A body with polymorphic arguments must be quoted. Postgres inlines it, so the branch not taken is not computed.
CREATE OR REPLACE FUNCTION iff(condition boolean, if_true anycompatible, otherwise anycompatible) RETURNS anycompatible
  LANGUAGE sql IMMUTABLE PARALLEL SAFE AS 'SELECT CASE WHEN $1 THEN $2 ELSE $3 END';

-- A hash of the seed and of a count of calls. The count lives in a setting that lasts for the transaction, so each
-- transaction draws the same sequence, nothing is written, and the state of Postgres's own random() is left alone.
CREATE OR REPLACE FUNCTION random(seed bigint) RETURNS bigint VOLATILE
  RETURN hashint8extended(
    set_config(
      'pg_forecast.random_calls',
      (coalesce(nullif(current_setting('pg_forecast.random_calls', true), ''), '0')::bigint + 1)::text,
      true
    )::bigint,
    seed
  );

-- Postgres's random() is already in [0, 1). Any other generator value is hashed to 53 bits, and scaled to fit.
CREATE OR REPLACE FUNCTION uniform(low float8, high float8, generator float8) RETURNS float8
  IMMUTABLE PARALLEL SAFE
  RETURN low + (high - low) * CASE
    WHEN generator >= 0 AND generator < 1 THEN generator
    ELSE (hashfloat8extended(generator, 0) & 9007199254740991) / 9007199254740992::float8
  END;
CREATE OR REPLACE FUNCTION uniform(low bigint, high bigint, generator float8) RETURNS bigint
  IMMUTABLE PARALLEL SAFE
  RETURN low + floor(uniform(0::float8, (high::numeric - low + 1)::float8, generator))::numeric;
-- Without this one, Postgres would take integer bounds as float8.
CREATE OR REPLACE FUNCTION uniform(low integer, high integer, generator float8) RETURNS integer
  IMMUTABLE PARALLEL SAFE
  RETURN uniform(low::bigint, high::bigint, generator);
