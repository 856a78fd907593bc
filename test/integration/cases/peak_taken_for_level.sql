-- 15 months of sales, ending in December. Both Novembers and Decembers peak, and last January fell back.
-- Right: about 1000 a month for January to June.
-- mu is the true expected value and y what is observed. Rows with n >= 15 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.05 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (1000 * CASE mon WHEN 12 THEN 2.5 WHEN 11 THEN 1.5 ELSE 1 END)::float8 AS mu
  FROM (SELECT n, d, extract(month FROM d)::int AS mon FROM (SELECT n, (date '2022-10-01' + n * interval '1 month')::date AS d FROM generate_series(0, 20) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 15), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(6)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 15;
-- ref is a plain method, for comparison: seasonal naive.
WITH j AS (SELECT r.*, (SELECT y FROM past p WHERE p.n = 3 + (r.n - 15) % 12)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 6 AND max(err) < 0.35, false) AS ok,
  format('error %s%% (seasonal naive: %s%%); total %s of truth; 95%% interval covers %s%%; first step %s [%s, %s] for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round((array_agg(f ORDER BY n))[1]), round((array_agg(lo ORDER BY n))[1]), round((array_agg(hi ORDER BY n))[1]), round((array_agg(mu ORDER BY n))[1])) AS figure
FROM s;
