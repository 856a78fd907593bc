import { type InputPlan, type InputSeries, readInput } from '../storage/input/read.js';
import { shown } from '../storage/input/text-values.js';
import type { Context } from './context.js';

/** Reads the input, and says which rows it left out and how it read doubtful dates. */
export async function readSeries(plan: InputPlan, { client, budget }: Context): Promise<InputSeries> {
  const input = await readInput(client, plan, budget);
  const count = input.rowsWithoutTime;
  if (count > 0) {
    client.notify(
      'WARNING',
      `left out ${count} ${count === 1 ? 'row' : 'rows'} with NULL in column "${plan.time.column}"`,
    );
  }
  if (input.dateOrder) {
    const { first, example } = input.dateOrder;
    client.notify('NOTICE', `column "${plan.time.column}" was read with the ${first} first, as in ${shown(example)}`);
  }
  return input;
}
