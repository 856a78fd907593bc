-- Daily shop sales, five years. Every 10-23 December sells 2.5 times as much, and 24-31 December 0.6 times.
-- Right: no forecast below zero, and an error near that of a weekday x date index.
-- mu is the true expected value and y what is observed. Rows with n >= 1795 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.05 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (500 * (ARRAY[0.9, 0.85, 0.9, 1, 1.2, 1.35, 0.8])[dow] * CASE WHEN mon = 12 AND dom BETWEEN 10 AND 23 THEN 2.5 WHEN mon = 12 AND dom >= 24 THEN 0.6 ELSE 1 END)::float8 AS mu
  FROM (SELECT n, d, extract(isodow FROM d)::int AS dow, extract(month FROM d)::int AS mon, extract(day FROM d)::int AS dom FROM (SELECT n, (date '2020-01-01' + n * interval '1 day')::date AS d FROM generate_series(0, 1829) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 1795), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(35)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 1795;
-- ref is a plain method, for comparison: weekday mean x date index.
WITH j AS (SELECT r.*, ((SELECT avg(p.y / w.y) FROM past p JOIN (SELECT dow, avg(y) AS y FROM past GROUP BY 1) w USING (dow) WHERE p.mon = r.mon AND p.dom = r.dom AND w.y > 0) * (SELECT avg(y) FROM past p WHERE p.dow = r.dow))::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 35 AND min(f) > 0 AND max(err) < 0.12, false) AS ok,
  format('error %s%% (weekday mean x date index: %s%%); total %s of truth; 95%% interval covers %s%%; lowest forecast %s, lowest value in the history %s; 9 Dec: %s for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round(min(f)), (SELECT round(min(y)) FROM past),
    round(max(f) FILTER (WHERE d = '2024-12-09')), round(max(mu) FILTER (WHERE d = '2024-12-09'))) AS figure
FROM s;
