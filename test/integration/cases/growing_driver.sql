-- Monthly payroll is 50 a head, with 1% noise. Heads grew from 100 to 172; the plan cuts them to 120.
-- Right: 6000, as it was when there were last 120 heads.
-- mu is the true expected value and y what is observed. Rows with n >= 36 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.01 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (50 * heads)::float8 AS mu
  FROM (SELECT *,
      CASE WHEN n < 36 THEN 100 + 2 * n + floor(4 * u(n, 'h')) ELSE 120 END AS heads
    FROM (SELECT n, d FROM (SELECT n, (date '2021-01-01' + n * interval '1 month')::date AS d FROM generate_series(0, 47) n) a) b) c) e;
CREATE FORECAST m(TABLE(SELECT d, y, heads FROM t WHERE n < 36), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(INPUT_DATA => TABLE(SELECT d, heads FROM t WHERE n >= 36), TIMESTAMP_COLNAME => 'd')) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 36;
-- ref is a plain method, for comparison: straight-line regression.
WITH j AS (SELECT r.*, (SELECT regr_intercept(y, heads) + regr_slope(y, heads) * r.heads FROM past)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 12 AND max(err) < 0.05, false) AS ok,
  format('error %s%% (straight-line regression: %s%%); total %s of truth; 95%% interval covers %s%%; last step %s [%s, %s] for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round((array_agg(f ORDER BY n DESC))[1]), round((array_agg(lo ORDER BY n DESC))[1]), round((array_agg(hi ORDER BY n DESC))[1]), round((array_agg(mu ORDER BY n DESC))[1])) AS figure
FROM s;
