-- Four years of a 4-4-5 fiscal calendar, each row dated at its period's end.
-- Right: it trains, and the next 6 periods come out within 6% (and within 3 days of their dates).
CREATE TABLE t AS SELECT *, mu * (1 + 0.02 * z(n, 'a')) AS y
  FROM (SELECT n, date '2020-02-01' + n / 3 * 91 + (ARRAY[28, 56, 91])[n % 3 + 1] AS d, (ARRAY[400, 400, 500])[n % 3 + 1] AS mu FROM generate_series(0, 53) n) a;
CREATE TABLE r (ts date, forecast float8);
CREATE FORECAST m(TABLE(SELECT d, y FROM t WHERE n < 48), 'd', 'y', {'evaluate': false});
INSERT INTO r SELECT ts, forecast FROM TABLE(m!FORECAST(6));
SELECT coalesce(count(*) = 6 AND max(abs(forecast / mu - 1)) < 0.06, false) AS ok,
  format('%s of 6 periods forecast; %s', count(*), coalesce('worst error ' || round(100 * max(abs(forecast / mu - 1))) || '%', 'none')) AS figure
FROM r JOIN t ON abs(t.d - r.ts) <= 3;
