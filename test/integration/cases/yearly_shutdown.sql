-- A weekday business, shut from 24 December to 1 January in each of four earlier winters.
-- Right: about 0 on those dates and about 200 on every other weekday.
-- mu is the true expected value and y what is observed. Rows with n >= 1800 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.05 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (CASE WHEN (mon = 12 AND dom >= 24) OR doy = 1 OR dow > 5 THEN 0 ELSE 200 END)::float8 AS mu
  FROM (SELECT n, d, extract(isodow FROM d)::int AS dow, extract(doy FROM d)::int AS doy, extract(month FROM d)::int AS mon, extract(day FROM d)::int AS dom FROM (SELECT n, (date '2020-01-01' + n * interval '1 day')::date AS d FROM generate_series(0, 1839) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 1800), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(40)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 1800;
-- ref is a plain method, for comparison: weekday mean x date index.
WITH j AS (SELECT r.*, ((SELECT avg(p.y / w.y) FROM past p JOIN (SELECT dow, avg(y) AS y FROM past GROUP BY 1) w USING (dow) WHERE p.mon = r.mon AND p.dom = r.dom AND w.y > 0) * (SELECT avg(y) FROM past p WHERE p.dow = r.dow))::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 40 AND max(f) FILTER (WHERE mu = 0) < 0.25 * max(mu) AND min(f) FILTER (WHERE mu > 0) > 0.6 * max(mu), false) AS ok,
  format('error %s%% (weekday mean x date index: %s%%); total %s of truth; 95%% interval covers %s%%; closed weekdays get up to %s; the lowest open day gets %s (true %s)',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round(max(f) FILTER (WHERE mu = 0)), round(min(f) FILTER (WHERE mu > 0)), round(max(mu))) AS figure
FROM s;
