-- Hourly load, 26 months, high in winter and low in summer.
-- Right: the next 90 days fall as they did in both earlier springs.
-- mu is the true expected value and y what is observed. Rows with n >= 19000 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.05 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (100 * (1 + 0.3 * sin(2 * pi() * hr / 24)) * (1 + 0.4 * cos(2 * pi() * doy / 365)))::float8 AS mu
  FROM (SELECT n, d, extract(doy FROM d)::int AS doy, extract(hour FROM d)::int AS hr FROM (SELECT n, timestamp '2022-01-01' + n * interval '1 hour' AS d FROM generate_series(0, 21159) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 19000), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(2160)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 19000;
-- ref is a plain method, for comparison: seasonal naive, 52 weeks.
WITH j AS (SELECT r.*, (SELECT y FROM t p WHERE p.n = r.n - 8736)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 2160 AND max(err) < 0.12, false) AS ok,
  format('error %s%% (seasonal naive, 52 weeks: %s%%); total %s of truth; 95%% interval covers %s%%; last step %s [%s, %s] for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round((array_agg(f ORDER BY n DESC))[1]), round((array_agg(lo ORDER BY n DESC))[1]), round((array_agg(hi ORDER BY n DESC))[1]), round((array_agg(mu ORDER BY n DESC))[1])) AS figure
FROM s;
