/** Adds up a job's series, which come group by group. */
import { addSums, isRagged, type Sum, type TotalRows, totalRows } from '../../engine/predict/sums.js';
import type { ModelJob, Remarks } from '../jobs.js';
import { type Asked, type Checkpoint, eachSeries } from './each-series.js';

export interface AskGroups {
  /** Each series' group. */
  readonly groups: readonly number[];
  readonly level: number;
}

/** One group's series in a job. A run at either end may go on in another job, so it keeps its paths. */
export type Run = { readonly group: number } & (
  | { readonly sum: Sum }
  | { readonly rows: TotalRows; readonly isRagged: boolean }
);

export function sumGroups(
  job: ModelJob<AskGroups>,
  checkpoint: Checkpoint,
  sumOf: (series: Asked) => Sum,
): Remarks & { readonly runs: Run[] } {
  const runs: Run[] = [];
  let open: { readonly group: number; readonly sum: Sum } | undefined;
  const remarks = eachSeries(job, checkpoint, (series) => {
    const group = job.ask.groups[series.index];
    const sum = sumOf(series);
    if (open && open.group !== group) {
      const finished = runs.length > 0 && {
        rows: totalRows(open.sum.totals, job.ask.level),
        isRagged: isRagged(open.sum),
      };
      runs.push(finished ? { group: open.group, ...finished } : open);
    }
    open = { group, sum: open?.group === group ? addSums(open.sum, sum) : sum };
  });
  return { ...remarks, runs: open ? [...runs, open] : runs };
}
