-- Daily sales are 8 a store. Stores rose from 10 to 14, one at a time; the plan has 20.
-- Right: follow the relation, or else widen the interval enough to hold the truth.
-- mu is the true expected value and y what is observed. Rows with n >= 500 are the future.
CREATE TABLE t AS SELECT *, (mu * (1 + 0.03 * z(n, 'a')))::float8 AS y FROM (
  SELECT *, (8 * stores * (ARRAY[0.9, 0.85, 0.9, 1, 1.2, 1.35, 0.8])[dow])::float8 AS mu
  FROM (SELECT *,
      CASE WHEN n < 500 THEN 10 + n / 100 ELSE 20 END AS stores
    FROM (SELECT n, d, extract(isodow FROM d)::int AS dow FROM (SELECT n, (date '2022-01-01' + n * interval '1 day')::date AS d FROM generate_series(0, 527) n) a) b) c) e;
CREATE FORECAST m(TABLE(SELECT d, y, stores FROM t WHERE n < 500), 'd', 'y', {'evaluate': false});
CREATE TABLE r AS SELECT t.*, forecast AS f, lower_bound AS lo, upper_bound AS hi
  FROM TABLE(m!FORECAST(INPUT_DATA => TABLE(SELECT d, stores FROM t WHERE n >= 500), TIMESTAMP_COLNAME => 'd')) x JOIN t ON t.d = x.ts;
CREATE INDEX ON t (n);
CREATE VIEW past AS SELECT * FROM t WHERE n < 500;
-- ref is a plain method, for comparison: sales per store.
WITH j AS (SELECT r.*, (SELECT avg(y / stores) * r.stores FROM past p WHERE p.dow = r.dow)::float8 AS ref FROM r),
s AS (SELECT *, sum(abs(f - mu)) OVER () / sum(abs(mu)) OVER () AS err,
                sum(abs(ref - mu)) OVER () / sum(abs(mu)) OVER () AS ref_err FROM j)
SELECT coalesce(count(*) = 28 AND (max(err) < 0.05 OR avg((y BETWEEN lo AND hi)::int) >= 0.7), false) AS ok,
  format('error %s%% (sales per store: %s%%); total %s of truth; 95%% interval covers %s%%; first step %s [%s, %s] for a true %s',
    round(100 * max(err)::numeric, 1), round(100 * max(ref_err)::numeric, 1), round((sum(f) / sum(mu))::numeric, 2),
    round(100 * avg((y BETWEEN lo AND hi)::int)), round((array_agg(f ORDER BY n))[1]), round((array_agg(lo ORDER BY n))[1]), round((array_agg(hi ORDER BY n))[1]), round((array_agg(mu ORDER BY n))[1])) AS figure
FROM s;
