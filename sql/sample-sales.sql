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

-- The tables below are for docs/recipes.md.

-- Drinks that sell more in summer, at a lower price and on promotion. Yuzu soda is three weeks old.
CREATE TABLE IF NOT EXISTS sample_products AS
SELECT product,
       day,
       price,
       promotion,
       round(
         base
         * (price / list_price)::float8 ^ -1.5
         * CASE WHEN promotion THEN 1.3 ELSE 1 END
         * (ARRAY[0.85, 0.8, 0.85, 0.95, 1.2, 1.35, 1.0])[extract(isodow FROM day)]
         * (1 + 0.3 * cos(2 * pi() * (extract(doy FROM day) - 200) / 365.25))
         * (1 + 0.12 * (random() + random() - 1))
       )::integer AS units
FROM (VALUES (1, 'cola', 400, 2.00, 912), (2, 'ginger beer', 90, 3.00, 912), (3, 'iced tea', 150, 2.50, 912),
             (4, 'lemonade', 220, 2.00, 912), (5, 'mineral water', 520, 1.00, 912), (6, 'orange soda', 180, 2.00, 912),
             (7, 'root beer', 70, 2.50, 912), (8, 'tonic', 110, 1.50, 912), (9, 'yuzu soda', 120, 3.00, 21))
       AS products (id, product, base, list_price, days),
     generate_series(1, days) AS age,
     LATERAL (SELECT current_date - age AS day,
                     round(list_price * (ARRAY[1, 0.9, 1, 1.1, 0.8])[1 + (age / 45 * id + age / 225) % 5], 2) AS price,
                     (age + 5 * id) % 37 < 4 AS promotion) AS offer
ORDER BY product, day;

-- A year of order lines. Kettles sell about once a week, and the last gift box went four months ago.
CREATE TABLE IF NOT EXISTS sample_orders AS
SELECT current_date - 365 + date_trunc('second', random() * days * interval '1 day') AS placed_at,
       item,
       1 + floor(random() * most)::integer AS quantity
FROM (VALUES ('beans', 4000, 3, 365), ('filters', 700, 2, 365), ('gift box', 300, 1, 245), ('kettle', 50, 1, 365))
       AS items (item, lines, most, days),
     generate_series(1, lines)
ORDER BY placed_at;

-- Half a year of daily sign-ups. On the last day, most of those from the app were lost.
CREATE TABLE IF NOT EXISTS sample_signups AS
SELECT channel,
       current_date - age AS day,
       round(
         base
         * CASE WHEN extract(isodow FROM current_date - age) > 5 THEN 0.7 ELSE 1 END
         * CASE WHEN channel = 'app' AND age = 1 THEN 0.4 ELSE 1 END
         * (1 + 0.15 * (random() + random() - 1))
       )::integer AS signups
FROM (VALUES ('app', 300), ('partners', 80), ('web', 500)) AS channels (channel, base), generate_series(1, 180) AS age
ORDER BY channel, day;
