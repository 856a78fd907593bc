import { LOCAL_WAREHOUSE } from '../../workers/types.js';
import type { Completion, Context } from '../context.js';
import { numberColumn, type Table, textColumn } from '../results/table.js';

export function useWarehouse(name: string, { workers, state, client }: Context): Completion {
  if (workers.hasRemote) {
    // Refuses a name that no warehouse can have.
    workers.warehouse(name);
    state.warehouse = name;
  } else if (name !== LOCAL_WAREHOUSE) {
    const hint = 'To train on other machines, start the proxy with --redis.';
    client.notify('NOTICE', `warehouse "${name}" is ignored: this proxy trains on its own machine`, hint);
  }
  return { tag: 'SET' };
}

export async function showWarehouses({ workers, describing, client }: Context): Promise<Table> {
  const warehouses = describing ? [] : await workers.list(client.signal);
  const names = warehouses.map(({ name }) => name);
  const counts = (['workers', 'queued', 'running'] as const).map((column) =>
    numberColumn(
      column,
      'int4',
      warehouses.map((warehouse) => warehouse[column]),
    ),
  );
  return [textColumn('name', 'text', names), ...counts];
}
