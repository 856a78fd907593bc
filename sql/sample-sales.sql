-- Two years of made-up daily sales: a trend, a weekly and a yearly cycle, and noise. An existing table is left alone.
SELECT setseed(0.25);

CREATE TABLE IF NOT EXISTS sample_sales AS
SELECT store,
       day,
       round(
         base
         * (1 + growth * step / 365)
         * (1 + weekend_lift * (ARRAY[-0.4, -0.5, -0.4, -0.2, 0.3, 1.0, 0.2])[extract(isodow FROM day)])
         * (1 + summer_lift * cos(2 * pi() * (extract(doy FROM day) - 200) / 365.25))
         * (1 + 0.08 * (random() + random() - 1))
       )::integer AS sales
FROM (VALUES ('airport', 420, 0.15, -0.15, 0.10),
             ('downtown', 800, 0.06, 0.25, -0.06),
             ('seaside', 260, 0.10, 0.35, 0.30)) AS stores (store, base, growth, weekend_lift, summer_lift),
     generate_series(0, 729) AS step,
     LATERAL (SELECT current_date - 730 + step AS day) AS calendar
ORDER BY store, day;
