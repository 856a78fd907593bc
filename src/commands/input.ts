import { type InputPlan, type InputSeries, readInput } from '../storage/input/read.js';
import type { Context } from './context.js';

/** Reads the input, and warns of the rows that it left out. */
export async function readSeries(plan: InputPlan, { client, budget }: Context): Promise<InputSeries> {
  const input = await readInput(client, plan, budget);
  const count = input.rowsWithoutTime;
  if (count > 0) {
    client.notify(
      'WARNING',
      `left out ${count} ${count === 1 ? 'row' : 'rows'} with NULL in column "${plan.time.column}"`,
    );
  }
  return input;
}
