-- Weekly units fell at each of two price rises (10, 12, 14), and were flat between them. The price returns to 10.
-- Right: about 3000, as in the 40 weeks at that price.
-- mu is the true expected value and y what is observed. Rows with n >= 130 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.05 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (3000 * power(price / 10, -1.5))::float8 AS mu
  FROM (SELECT *,
      CASE WHEN n < 40 THEN 10 WHEN n < 85 THEN 12 WHEN n < 130 THEN 14.0 ELSE 10 END AS price
    FROM (SELECT n, d FROM (SELECT n, (date '2022-01-03' + n * interval '7 days')::date AS d FROM generate_series(0, 142) n) a) b) c) e;
CREATE FORECAST m(TABLE(SELECT d, y, price FROM t WHERE n < 130), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(INPUT_DATA => TABLE(SELECT d, price FROM t WHERE n >= 130), TIMESTAMP_COLNAME => 'd')) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 130;
-- ref is a plain method, for comparison: mean at that price.
WITH j AS (SELECT r.*, (SELECT avg(y) FROM past p WHERE p.price = r.price)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 13 AND max(err) < 0.08, false) AS ok,
  format('error %s%% (mean at that price: %s%%); total %s of truth; 95%% interval covers %s%%; first step %s [%s, %s] for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round((array_agg(f ORDER BY n))[1]), round((array_agg(lo ORDER BY n))[1]), round((array_agg(hi ORDER BY n))[1]), round((array_agg(mu ORDER BY n))[1])) AS figure
FROM s;
