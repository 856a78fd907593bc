// What the manual says of its examples' results, by page and heading. Each check gets the last rows of every block under
// that heading, and the connection. Forecasts are held to what the sample data was made with, never to their digits.
import assert from 'node:assert/strict';

function assertNear(value, expected, share) {
  assert.ok(Math.abs(value / expected - 1) <= share, `${value} is not within ${share} of ${expected}`);
}

function assertInside({ low, high }, value) {
  assert.ok(low < value && value < high, `${value} is not between ${low} and ${high}`);
}

const TUTORIAL = {
  async '3. Train and forecast'([, week, parts], client) {
    const [monday, , wednesday, thanksgiving] = week;
    assertNear(wednesday.loaves / monday.loaves, 1.9, 0.2);
    assertInside(wednesday, wednesday.loaves);
    assert.equal(thanksgiving.loaves, 0);
    const sum = parts.reduce((total, { loaves }) => total + loaves, 0);
    assertNear(sum, wednesday.loaves, 0.01);
    assert.ok(parts.find(({ component }) => component === 'Thanksgiving Day').loaves > 200);
    const spikes = await client.query(
      "SELECT series, ts::text FROM TABLE(bread!SHOW_ANOMALIES()) WHERE kind = 'spike'",
    );
    assert.deepEqual(spikes.rows, [{ series: 'market', ts: '2024-03-12' }]);
  },
  '4. Check the accuracy'([shops]) {
    assert.equal(shops.length, 2);
    for (const shop of shops) assert.ok(shop.error < shop.baseline_error && shop.percent_covered >= 85, shop.shop);
  },
  '6. Get a total'([[november, december]]) {
    assert.deepEqual([november.days, december.days], [14, 31]);
    assertNear(december.loaves, 22_200, 0.05);
    assertInside(december, december.loaves);
  },
  '7. Publish a view'([, plan]) {
    const days = plan.map(({ shop, day }) => `${shop} ${day.getDate()}`);
    assert.deepEqual(days, ['harbor 18', 'market 18']);
  },
};

const RECIPES = {
  async "This month's total, and next month's"([months], client) {
    const { rows } = await client.query(`
      SELECT coalesce(sum(sales) FILTER (WHERE day >= date_trunc('month', current_date)), 0) AS so_far,
             30 * 3 * avg(sales) FILTER (WHERE day >= current_date - 28) AS usual
      FROM sample_sales`);
    assert.deepEqual(
      months.map(({ so_far }) => so_far),
      [rows[0].so_far, '0'],
    );
    for (const month of months) {
      assertNear(month.total, rows[0].usual, 0.2);
      assertInside(month, month.total);
    }
  },
  'What if we cut the price?'([products]) {
    assert.equal(products.length, 9);
    const old = products.filter(({ product }) => product !== 'yuzu soda');
    for (const { units, units_if_cheaper } of old) assertNear(units_if_cheaper / units, 0.9 ** -1.5, 0.05);
  },
  'A new product'([days]) {
    const unitsOn = (weekday) => days.find(({ ts }) => ts.getDay() === weekday).units;
    assertNear(unitsOn(6) / unitsOn(2), 1.35 / 0.8, 0.25);
    assertNear(unitsOn(0), 120, 0.6);
  },
  'Demand from order lines'([[beans, , giftBox, kettle]]) {
    assertNear(beans.expected, (28 * 4000 * 2) / 365, 0.2);
    assert.ok(beans.stock > beans.expected);
    assert.ok(giftBox.expected <= 2 && kettle.expected >= 1 && kettle.expected <= 8);
    assert.deepEqual(giftBox.first_week, beans.first_week);
  },
  'The chance of passing a budget'([budgets]) {
    const chances = budgets.map(({ chance }) => Number(chance));
    assert.deepEqual(chances, chances.toSorted().reverse());
    assert.ok(chances[0] > 0.8 && chances[3] < 0.2, String(chances));
  },
  'Was yesterday unusual?'([[worst]]) {
    assert.equal(worst.channel, 'app');
    assertNear(worst.signups / worst.expected, 0.4, 0.3);
  },
  async 'Compare a candidate model, and promote it'([stores], client) {
    assert.deepEqual(
      stores.map(({ days }) => days),
      ['56', '56', '56'],
    );
    // The sample model has the candidate's rows and method.
    const promoted = await client.query('SELECT * FROM outlook ORDER BY series, ts');
    assert.deepEqual(promoted.rows, (await client.query('CALL sample_model!FORECAST(28)')).rows);
  },
};

export const OUTCOMES = { 'docs/tutorial.md': TUTORIAL, 'docs/recipes.md': RECIPES };
