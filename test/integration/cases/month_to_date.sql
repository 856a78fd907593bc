-- A daily month-to-date total that adds about 100 a day; seven and a half months of it.
-- Right: it peaks on each month's last day, and restarts on the 1st.
-- mu is the true expected value and y what is observed. Rows with n >= 228 are the future.
CREATE TABLE t AS SELECT *, (sum(100 + 15 * z(n, 'a')) OVER (PARTITION BY yr, mon ORDER BY n))::float8 AS y FROM (
  SELECT *, (100 * dom)::float8 AS mu
  FROM (SELECT n, d, extract(month FROM d)::int AS mon, extract(day FROM d)::int AS dom, extract(year FROM d)::int AS yr FROM (SELECT n, (date '2023-06-01' + n * interval '1 day')::date AS d FROM generate_series(0, 287) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 228), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(60)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 228;
-- ref is a plain method, for comparison: mean by day of month.
WITH j AS (SELECT r.*, (SELECT avg(y) FROM past p WHERE p.dom = r.dom)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 60 AND max(abs(f - mu)) < 0.2 * max(mu), false) AS ok,
  format('error %s%% (mean by day of month: %s%%); total %s of truth; 95%% interval covers %s%%; worst day %s: %s for a true %s; 1 Mar: %s for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), (array_agg(d ORDER BY abs(f - mu) DESC))[1], round((array_agg(f ORDER BY abs(f - mu) DESC))[1]), round((array_agg(mu ORDER BY abs(f - mu) DESC))[1]),
    round(max(f) FILTER (WHERE d = '2024-03-01')), round(max(mu) FILTER (WHERE d = '2024-03-01'))) AS figure
FROM s;
