export const PRODUCTS = 18;

/**
 * Stores 1 to 4 have five years of months, and store 5 three months. Every store sells the same products, and each product has
 * its own growth, its own season and one busy month. Six more months follow, which are not `is_known`.
 */
export const CATALOGUE = `
  SELECT format('%s/%s', store, product) AS k, store, product, i, (date '2019-01-01' + i * interval '1 month')::date AS ts,
    i < 60 AS is_known, truth, truth * (1 + 0.05 * (hashtext(concat_ws(' ', store, product, i)) % 1000) / 1000.0) AS y
  FROM generate_series(1, 5) store, generate_series(1, ${PRODUCTS}) product,
    generate_series(CASE store WHEN 5 THEN 57 ELSE 0 END, 65) i,
    LATERAL (SELECT 100 * store * exp(0.06 * (product % 5 - 2) * i / 12.0 + 0.3 * sin(2 * pi() * (i / 12.0 + product % 3 / 3.0))
      + 0.4 * (i % 12 = product * 5 % 11)::int) AS truth) known`;
