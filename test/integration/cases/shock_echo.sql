-- Five years of monthly sales. Four months of the last year fell by 80%, and the seven since are normal.
-- Right: an ordinary year, like four of the five.
-- mu is the true expected value and y what is observed. Rows with n >= 62 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.03 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (1000 * (ARRAY[0.8, 0.75, 0.9, 0.95, 1, 1.1, 1.2, 1.15, 0.95, 0.9, 1.05, 1.4])[mon] * CASE WHEN n BETWEEN 51 AND 54 THEN 0.2 ELSE 1 END)::float8 AS mu
  FROM (SELECT n, d, extract(month FROM d)::int AS mon FROM (SELECT n, (date '2016-01-01' + n * interval '1 month')::date AS d FROM generate_series(0, 73) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 62), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(12)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 62;
-- ref is a plain method, for comparison: median by month.
WITH j AS (SELECT r.*, (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY y) FROM past p WHERE p.mon = r.mon)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 12 AND max(err) < 0.08, false) AS ok,
  format('error %s%% (median by month: %s%%); total %s of truth; 95%% interval covers %s%%; July: %s for a true %s; mean interval width %s%% of the level, lowest bound %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round(max(f) FILTER (WHERE d = '2021-07-01')), round(max(mu) FILTER (WHERE d = '2021-07-01')),
    round(100 * avg(hi - lo) / avg(mu)), round(min(lo))) AS figure
FROM s;
