/** A chain of stores with a known truth: a weekly shape, promotions, a rush on Halloween, and two days a year closed. */
const ripple = (key) => `(hashtext(${key}) % 1000 / 1000.0)`;

/**
 * `chain` has six old stores, 1 to 6, and the store `new`, whose 13 days show neither Halloween nor a closed day.
 * `chain_truth` goes on to the end of 2024, for all.
 */
export const CHAIN = `
  CREATE TABLE chain_truth AS
  SELECT k, ts, promo, truth, round(truth * (1 + 0.06 * ${ripple('k || n')}), 2)::float8 AS y
  FROM (VALUES ('1', 200), ('2', 90), ('3', 400), ('4', 150), ('5', 700), ('6', 260), ('new', 120)) stores (k, size),
    generate_series(0, 821) n,
    LATERAL (SELECT date '2022-10-02' + n AS ts, abs(hashtext(n || k)) % 8 = 0 AND (k <> 'new' OR n > 749) AS promo) day,
    LATERAL (SELECT size * (ARRAY[0.7, 0.8, 0.9, 1, 1.2, 1.6, 0.8])[extract(isodow FROM ts)] * (1 + 0.4 * promo::int)
      * CASE WHEN to_char(ts, 'MM-DD') = '10-31' THEN 1.8
             WHEN ts IN ('2022-11-24', '2023-11-23', '2024-11-28') OR to_char(ts, 'MM-DD') = '12-25' THEN 0
             ELSE 1 END AS truth) known;
  CREATE VIEW chain AS
  SELECT k, ts, y, promo FROM chain_truth WHERE ts <= '2024-10-20' AND (k <> 'new' OR ts > '2024-10-07')`;

export const CHAIN_FUTURE = `INPUT_DATA => TABLE(SELECT k, ts, promo FROM chain_truth WHERE ts > '2024-10-20'),
  SERIES_COLNAME => 'k', TIMESTAMP_COLNAME => 'ts'`;
