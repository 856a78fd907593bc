// Gradient-boosted trees the slow, obvious way: no bins, no histograms, every split tried on the rows themselves.

const sum = (values) => values.reduce((total, value) => total + value, 0);

function subsetsOf(items) {
  return items.reduce((subsets, item) => subsets.flatMap((subset) => [subset, [...subset, item]]), [[]]);
}

/** Every test that could send some of the rows to the right. */
function testsFor(table, rows) {
  return table.isCategorical.flatMap((isCategorical, feature) => {
    const column = table.column(feature);
    const values = [...new Set(rows.map((row) => column[row]))];
    if (isCategorical) return subsetsOf(values).map((subset) => (row) => subset.includes(column[row]));
    return [...values, Number.NaN].flatMap((least) => [
      (row) => column[row] >= least,
      (row) => column[row] >= least || Number.isNaN(column[row]),
    ]);
  });
}

/** The fitted value of each row. */
export function referenceBoost({ table, target, weights }, settings) {
  const { maxTrees, maxLeaves, minLeafWeight, learningRate, ridge } = settings;
  const allRows = [...target.keys()];
  const weightOf = (rows) => sum(rows.map((row) => weights[row]));
  const fitted = allRows.map(() => 0);
  const residualOf = (rows) => sum(rows.map((row) => weights[row] * (target[row] - fitted[row])));
  const explainedBy = (rows) => residualOf(rows) ** 2 / weightOf(rows);

  function splitsOf(leaf) {
    return testsFor(table, leaf)
      .map((goesRight) => [leaf.filter((row) => !goesRight(row)), leaf.filter(goesRight)])
      .filter((sides) => sides.every((side) => weightOf(side) >= minLeafWeight))
      .map((sides) => ({ leaf, sides, gain: sum(sides.map(explainedBy)) - explainedBy(leaf) }));
  }

  for (let tree = 0; tree < maxTrees; tree++) {
    let leaves = [allRows];
    while (leaves.length < maxLeaves) {
      const [best] = leaves.flatMap(splitsOf).sort((one, other) => other.gain - one.gain);
      if (!best) break;
      leaves = [...leaves.filter((leaf) => leaf !== best.leaf), ...best.sides];
    }
    for (const leaf of leaves) {
      const value = (learningRate * residualOf(leaf)) / (weightOf(leaf) + ridge);
      for (const row of leaf) fitted[row] += value;
    }
  }
  return fitted;
}
