-- A daily year-to-date total that adds about 100 a day, and has twice gone back to zero on 1 January.
-- Right: about 36500 at the year's end, then 100, 200, ...
-- mu is the true expected value and y what is observed. Rows with n >= 1065 are the future.
CREATE TABLE t AS SELECT *, (sum(100 + 10 * z(n, 'a')) OVER (PARTITION BY yr ORDER BY n))::float8 AS y FROM (
  SELECT *, (100 * doy)::float8 AS mu
  FROM (SELECT n, d, extract(doy FROM d)::int AS doy, extract(year FROM d)::int AS yr FROM (SELECT n, (date '2021-01-01' + n * interval '1 day')::date AS d FROM generate_series(0, 1124) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 1065), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(60)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 1065;
-- ref is a plain method, for comparison: same date last year.
WITH j AS (SELECT r.*, (SELECT y FROM past p WHERE p.d = (r.d - interval '1 year')::date)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 60 AND max(err) < 0.15, false) AS ok,
  format('error %s%% (same date last year: %s%%); total %s of truth; 95%% interval covers %s%%; 29 Dec: %s for a true %s; 10 Jan: %s for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round(max(f) FILTER (WHERE d = '2023-12-29')), round(max(mu) FILTER (WHERE d = '2023-12-29')),
    round(max(f) FILTER (WHERE d = '2024-01-10')), round(max(mu) FILTER (WHERE d = '2024-01-10'))) AS figure
FROM s;
