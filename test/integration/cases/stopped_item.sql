-- Daily sales rows for two items, one of which last sold five months before the data ends.
-- Under SUM no row means zero. Right: both items are forecast for the same future dates, the stopped one at about 0.
CREATE TABLE lines AS SELECT item, (date '2021-01-01' + n * interval '1 day')::date AS d, 20 + floor(5 * u(n, item)) AS y
  FROM unnest(ARRAY['live', 'stopped']) item, generate_series(0, 299) n WHERE item = 'live' OR n < 150;
CREATE FORECAST m(TABLE(lines), 'item', 'd', 'y', {'frequency': '1 day', 'aggregation_target': 'SUM', 'evaluate': false});
SELECT coalesce(avg(forecast) < 5 AND min(ts) > (SELECT max(d) FROM lines), false) AS ok,
  format('the stopped item gets %s a step (true 0), dated from %s; the data ends on %s', round(avg(forecast)), min(ts), (SELECT max(d) FROM lines)) AS figure
FROM TABLE(m!FORECAST(28)) WHERE series = 'stopped';
