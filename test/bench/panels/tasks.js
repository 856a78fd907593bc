import { cutPanel } from './data.js';
import { scoreSteps, scoreTotals, summarizeSteps, summarizeTotals, TOTALS_LEVEL } from './scores.js';

export const TASKS = ['whole', 'young', 'totals'];
const STEPS_LEVEL = 0.95;

/**
 * Runs `tasks` on a panel at each cut-off. `train(series, config)` gives a model as `trainPanel` does, by any route.
 * The result has a summary for each of `whole`, `young`, and the totals per `series` and per `family` that was run.
 */
export async function runTasks(panel, cutoffs, tasks, train) {
  const scored = { whole: [], young: [], series: [], family: [] };
  let bytesPerSeries;
  for (const cutoff of cutoffs) {
    if (tasks.includes('whole') || tasks.includes('totals')) {
      const series = cutPanel(panel, cutoff);
      const model = await train(series, {});
      bytesPerSeries = await model.bytesPerSeries();
      if (tasks.includes('whole')) scored.whole.push(...scoreSteps(panel, series, await model.forecast(STEPS_LEVEL)));
      if (tasks.includes('totals')) {
        const steps = await model.forecast(TOTALS_LEVEL);
        for (const per of ['series', 'family']) {
          scored[per].push(...scoreTotals(panel, series, per, await model.totals(TOTALS_LEVEL, per), steps));
        }
      }
    }
    if (tasks.includes('young')) {
      const series = cutPanel(panel, cutoff, { young: true });
      const model = await train(series, { learn_across_series: 'always' });
      scored.young.push(...scoreSteps(panel, series, await model.forecast(STEPS_LEVEL)));
    }
  }
  const summary = (items, summarize) => (items.length > 0 ? summarize(items) : undefined);
  return {
    panel,
    bytesPerSeries,
    whole: summary(scored.whole, summarizeSteps),
    young: summary(scored.young, summarizeSteps),
    series: summary(scored.series, summarizeTotals),
    family: summary(scored.family, summarizeTotals),
  };
}
