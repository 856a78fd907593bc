-- Weekly sales triple in the week that holds Black Friday; six earlier years. 2024 has it 53 weeks after 2023, as 2019 did.
-- Right: the peak falls in the week of 25 November 2024.
-- mu is the true expected value and y what is observed. Rows with n >= 352 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.05 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (1000 * CASE WHEN d + 4 BETWEEN make_date(yr, 11, 23) AND make_date(yr, 11, 29) THEN 3 ELSE 1 END)::float8 AS mu
  FROM (SELECT n, d, extract(month FROM d)::int AS mon, extract(day FROM d)::int AS dom, extract(year FROM d)::int AS yr FROM (SELECT n, (date '2018-01-01' + n * interval '7 days')::date AS d FROM generate_series(0, 364) n) a) c) e;
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 352), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(13)) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 352;
-- ref is a plain method, for comparison: nearest calendar date.
WITH j AS (SELECT r.*, (SELECT y FROM past p ORDER BY abs(make_date(2000, p.mon, p.dom) - make_date(2000, r.mon, r.dom)), p.n DESC LIMIT 1)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 13 AND (array_agg(d ORDER BY f DESC))[1] = (array_agg(d ORDER BY mu DESC))[1], false) AS ok,
  format('error %s%% (nearest calendar date: %s%%); total %s of truth; 95%% interval covers %s%%; peak forecast in the week of %s, truly %s, when it gives %s for %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), (array_agg(d ORDER BY f DESC))[1], (array_agg(d ORDER BY mu DESC))[1], round((array_agg(f ORDER BY mu DESC))[1]), round(max(mu))) AS figure
FROM s;
