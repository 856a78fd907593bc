import assert from 'node:assert/strict';
import { describe } from 'node:test';

/** SQL for a repeatable number from -0.5 to 0.5 that depends on the integer expression `key`. */
export function noise(key) {
  return `(('x' || substr(md5((${key})::text), 1, 6))::bit(24)::int / 16777216.0::float8 - 0.5)`;
}

/** SQL for `count` daily rows from Monday 2024-01-01. `columns` may use the row number `i`, from 0. */
export function daily(count, columns, from = 0) {
  return `SELECT date '2024-01-01' + i AS ts, ${columns} FROM generate_series(${from}, ${from + count - 1}) i`;
}

export function range(count, valueAt) {
  return Array.from({ length: count }, (_, index) => valueAt(index));
}

export function assertNear(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  const isNear = actual.every((value, index) => Math.abs(value - expected[index]) <= tolerance);
  assert.ok(isNear, `[${actual.join(', ')}] is not within ${tolerance} of [${expected.join(', ')}]`);
}

/** Expects an error whose message, detail and hint together match every pattern. */
export function assertFails(promise, ...patterns) {
  return assert.rejects(promise, (error) => {
    assert.equal(error.code, '22023', error.message);
    for (const pattern of patterns) assert.match([error.message, error.detail, error.hint].join('\n'), pattern);
    return true;
  });
}

/** Trains and calls one model, `m`, on queries with the columns `ts`, `y` and, if asked, `k` for the series. */
class Model {
  constructor(stack, method) {
    this.stack = stack;
    this.method = method;
  }

  rows(sql, values) {
    return this.stack.rows(sql, values);
  }

  /** Runs `work` with settings that are undone afterwards. */
  async under(settings, work) {
    await this.rows(settings);
    try {
      return await work();
    } finally {
      await this.rows('RESET ALL');
    }
  }

  /** Returns the notices, as "SEVERITY: message" lines. */
  async train(query, { series, timestamp = 'ts', target = 'y', ...config } = {}) {
    const notices = [];
    const collect = ({ severity, message }) => notices.push(`${severity}: ${message}`);
    this.stack.client.on('notice', collect);
    try {
      await this.rows(
        `CREATE OR REPLACE FORECAST m (INPUT_DATA => TABLE(${query}), ${series ? `SERIES_COLNAME => '${series}',` : ''}
           TIMESTAMP_COLNAME => '${timestamp}', TARGET_COLNAME => '${target}', CONFIG_OBJECT => $1)`,
        [JSON.stringify({ method: this.method, ...config })],
      );
    } finally {
      this.stack.client.off('notice', collect);
    }
    // Progress is reported only when the machine is slow.
    return notices.filter((notice) => !notice.startsWith('NOTICE: training:')).join('\n');
  }

  /** `horizon` is a number of periods, or the arguments as SQL. `ts` comes back as Postgres prints it. */
  forecast(horizon) {
    const list = typeof horizon === 'number' ? `FORECASTING_PERIODS => ${horizon}` : horizon;
    return this.rows(`SELECT *, ts::text AS ts FROM TABLE(m!FORECAST(${list}))`);
  }

  async times(horizon) {
    return (await this.forecast(horizon)).map((row) => row.ts);
  }

  async values(horizon) {
    return (await this.forecast(horizon)).map((row) => row.forecast);
  }

  /** The first row of SHOW_SERIES. */
  async summary() {
    const [row] = await this.rows(
      `SELECT frequency, first_ts::text, last_ts::text, row_count::int, filled_count::int, to_jsonb(seasons) AS seasons
       FROM TABLE(m!SHOW_SERIES())`,
    );
    return row;
  }
}

export function futureRows(query, more = '') {
  return `INPUT_DATA => TABLE(${query}), TIMESTAMP_COLNAME => 'ts' ${more}`;
}

/** Declares the same tests under each method. */
export function underBothMethods(stack, declare) {
  for (const method of ['fast', 'best']) describe(method, () => declare(new Model(stack, method)));
}
