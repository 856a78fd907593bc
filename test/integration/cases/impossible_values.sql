-- Monthly unit sales of a fading product, always above zero. No lower_bound is given.
-- Right: no forecast below zero.
-- mu is the true expected value and y what is observed. Rows with n >= 36 are the future.
CREATE TABLE t AS SELECT *, (round(mu + 8 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (greatest(0, 1000 - 24 * n))::float8 AS mu
  FROM (SELECT n, d FROM (SELECT n, (date '2021-01-01' + n * interval '1 month')::date AS d FROM generate_series(0, 53) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 36), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(18)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 36;
-- ref is a plain method, for comparison: line floored at 0.
WITH j AS (SELECT r.*, (SELECT greatest(0, regr_intercept(y, n) + regr_slope(y, n) * r.n) FROM past)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 18 AND min(f) >= 0, false) AS ok,
  format('error %s%% (line floored at 0: %s%%); total %s of truth; 95%% interval covers %s%%; lowest forecast %s, lowest value in the history %s; last step %s [%s, %s] for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round(min(f)), (SELECT round(min(y)) FROM past),
    round((array_agg(f ORDER BY n DESC))[1]), round((array_agg(lo ORDER BY n DESC))[1]), round((array_agg(hi ORDER BY n DESC))[1]), round((array_agg(mu ORDER BY n DESC))[1])) AS figure
FROM s;
