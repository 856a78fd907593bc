-- Monthly adoption in percent, an S-curve whose monthly gain has shrunk from 6 to 1, now at 96.
-- Right: it levels off near 100.
-- mu is the true expected value and y what is observed. Rows with n >= 30 are the future.
CREATE TABLE t AS SELECT *, (mu + 0.3 * z(n, 'a'))::float8 AS y FROM (
  SELECT *, (100 / (1 + exp(-(n - 16) / 4.0)))::float8 AS mu
  FROM (SELECT n, d FROM (SELECT n, (date '2022-01-01' + n * interval '1 month')::date AS d FROM generate_series(0, 47) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 30), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(18)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 30;
-- ref is a plain method, for comparison: last value.
WITH j AS (SELECT r.*, (SELECT y FROM past p WHERE p.n = 29 + (r.n - 30) % 1)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 18 AND max(err) < 0.08, false) AS ok,
  format('error %s%% (last value: %s%%); total %s of truth; 95%% interval covers %s%%; last step %s [%s, %s] for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round((array_agg(f ORDER BY n DESC))[1]), round((array_agg(lo ORDER BY n DESC))[1]), round((array_agg(hi ORDER BY n DESC))[1]), round((array_agg(mu ORDER BY n DESC))[1])) AS figure
FROM s;
