-- Order lines of 20 slow items: each sells one unit on 3.0% of days, and a day with no sale has no row.
-- They are summed by week. Right: about 34 units in all over 8 steps.
CREATE TABLE lines AS SELECT item, date '2022-01-03' + n AS d, 1 AS y
  FROM generate_series(1, 20) item, generate_series(0, 601) n WHERE u(n, 'k' || item || '-') < 0.03;
CREATE FORECAST m(TABLE(lines), 'item', 'd', 'y', {'frequency': '1 week', 'aggregation_target': 'SUM', 'evaluate': false});
CREATE TABLE r AS SELECT * FROM TABLE(m!FORECAST(8));
SELECT sum(forecast) / 33.60 BETWEEN 0.7 AND 1.35 AS ok,
  format('%s units forecast for a true %s (history mean: %s); %s of 20 items have forecasts dated inside the history, from %s; the data ends on %s',
    round(sum(forecast)), 34, (SELECT round(count(*) * 56.0 / 602) FROM lines),
    count(DISTINCT series) FILTER (WHERE ts <= (SELECT max(d) FROM lines)), min(ts), (SELECT max(d) FROM lines)) AS figure
FROM r;
