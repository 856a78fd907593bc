import { findSchema } from '../../storage/models/catalog.js';
import { classOf, type ModelHeader } from '../../storage/models/format.js';
import { type ListedModel, listModels } from '../../storage/models/list.js';
import type { ShowModels } from '../../syntax/nodes.js';
import { type Context, checkDatabase } from '../context.js';
import { numberColumn, type Table, textColumn } from '../results/table.js';
import { warnOfOutdatedFunctions } from './storage-warnings.js';

async function matchingModels({ scope, like, modelClass }: ShowModels, context: Context): Promise<ListedModel[]> {
  const { client } = context;
  checkDatabase(scope.database, context);
  const schema = scope.kind === 'schema' ? (await findSchema(client, scope.schema)).name : null;
  const models = await listModels(client, context.budget, schema, like);
  await warnOfOutdatedFunctions(client, [...new Set(models.map((model) => model.schema))]);
  // A damaged model's class is unknown, and either DROP takes it.
  return models.filter(({ header }) => header === null || classOf(header) === modelClass);
}

export async function showModels(statement: ShowModels, context: Context): Promise<Table> {
  const models = context.describing ? [] : await matchingModels(statement, context);
  const each = <T>(read: (model: ListedModel) => T): T[] => models.map(read);
  const fromHeader = <T>(read: (header: ModelHeader) => T): (T | null)[] =>
    each(({ header }) => header && read(header));
  return [
    numberColumn(
      'created_on',
      'timestamptz',
      fromHeader((header) => header.createdOn * 1000),
    ),
    textColumn(
      'name',
      'text',
      each((model) => model.name),
    ),
    textColumn(
      'database_name',
      'text',
      each(() => context.settings.database),
    ),
    textColumn(
      'schema_name',
      'text',
      each((model) => model.schema),
    ),
    numberColumn(
      'current_version',
      'int4',
      fromHeader((header) => header.algorithmVersion),
    ),
    textColumn(
      'comment',
      'text',
      fromHeader((header) => header.comment),
    ),
    textColumn(
      'owner',
      'text',
      each((model) => model.owner),
    ),
    numberColumn(
      'series_count',
      'int4',
      fromHeader((header) => header.seriesCount - header.skippedCount),
    ),
    numberColumn(
      'size_bytes',
      'int8',
      fromHeader((header) => header.sizeBytes),
    ),
  ];
}
