-- Steady but skewed daily revenue with a mean of 1000.
-- Right: the next 90 days add up to about 90000.
-- mu is the true expected value and y what is observed. Rows with n >= 730 are the future.
CREATE TABLE t AS SELECT *, (mu * exp(1.2 * z(n, 'a') - 0.72))::float8 AS y FROM (
  SELECT *, (1000)::float8 AS mu
  FROM (SELECT n, d FROM (SELECT n, (date '2022-01-01' + n * interval '1 day')::date AS d FROM generate_series(0, 819) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 730), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(90)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 730;
-- ref is a plain method, for comparison: history mean.
WITH j AS (SELECT r.*, (SELECT avg(y) FROM past)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 90 AND sum(f) / sum(mu) BETWEEN 0.75 AND 1.3, false) AS ok,
  format('error %s%% (history mean: %s%%); total %s of truth; 95%% interval covers %s%%',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int))) AS figure
FROM s;
