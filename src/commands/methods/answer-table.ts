/** The result of a method whose operation gives each series some rows. */
import { inSlices, sumInSlices } from '../../common/slices.js';
import type { AnswerRows, Labels } from '../../workers/jobs.js';
import type { Answer, OperationName } from '../../workers/local/operations.js';
import type { Context } from '../context.js';
import type { Column, NumberColumn, Table } from '../results/table.js';
import { askSeries, type Question } from './ask.js';
import { checkResultRows, type ModelFacts, seriesColumn } from './series.js';

export type RowsOperation = { [Name in OperationName]: Answer<Name> extends AnswerRows ? Name : never }[OperationName];
type TextType = 'text' | 'jsonb' | 'bool' | 'float8[]';

/** A result's columns by their SQL names: the operation's column, and its type. `time` is the model's own. */
export type Shape<Name extends RowsOperation> = Readonly<
  Record<string, readonly [keyof Answer<Name>['columns'] & string, 'float8' | 'int4' | 'time' | TextType]>
>;

/** As it comes from a worker, and joined. */
const BYTES_PER_VALUE = 16;
const HEAP_PER_TEXT = 8;
/** A label as a string and as a Buffer. */
const HEAP_PER_LABEL = 200;

export async function joinNumbers(pieces: readonly Float64Array[], signal: AbortSignal): Promise<Float64Array> {
  if (pieces.length === 1) return pieces[0];
  const all = new Float64Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  await inSlices(pieces.length, 1, signal, (index) => {
    all.set(pieces[index], at);
    at += pieces[index].length;
  });
  return all;
}

async function joinTexts(pieces: readonly Labels[], { client, budget }: Context): Promise<(Buffer | null)[]> {
  const texts: (Buffer | null)[] = [];
  await inSlices(pieces.length, 1, client.signal, (index) => {
    const { labels, codes } = pieces[index];
    budget.chargeHeap(HEAP_PER_LABEL * labels.length + HEAP_PER_TEXT * codes.length);
    const encoded = labels.map((label) => (label === null ? null : Buffer.from(label)));
    for (const code of codes) texts.push(encoded[code]);
  });
  return texts;
}

function isNumberType(type: string): type is 'float8' | 'int4' | 'time' {
  return type === 'float8' || type === 'int4' || type === 'time';
}

/** Input rows may be combined into fewer steps, so those count only as they come, unless each makes many. */
async function expectedRows(
  { request, rowsPerStep = 1, countsResultSteps }: Omit<Question<RowsOperation>, 'ask'>,
  signal: AbortSignal,
): Promise<number> {
  if (request.rows && rowsPerStep <= 1 && !countsResultSteps) return 0;
  return rowsPerStep * (await sumInSlices([...request.series.keys()], signal, request.stepsOf));
}

/** `question` is not called while describing. */
export async function answerTable<Name extends RowsOperation>(
  model: ModelFacts,
  shape: Shape<NoInfer<Name>>,
  context: Context,
  question: () => Promise<Question<Name>>,
): Promise<Table> {
  const asked = context.describing ? null : await question();
  const answers: AnswerRows[] = [];
  if (asked) {
    let reserved = 0;
    const reserve = (rows: number): void => {
      checkResultRows(rows, context.limits);
      context.budget.charge(BYTES_PER_VALUE * Object.keys(shape).length * Math.max(0, rows - reserved));
      reserved = Math.max(reserved, rows);
    };
    reserve(await expectedRows(asked, context.client.signal));
    let rowCount = 0;
    await askSeries(model, asked, context, (answer: AnswerRows, batch) => {
      answers[batch] = answer;
      rowCount += answer.offsets[answer.offsets.length - 1];
      reserve(rowCount);
    });
  }

  const series = asked?.request.series ?? [];
  const rowCounts = new Uint32Array(series.length);
  let place = 0;
  for (const { offsets } of answers) {
    for (let index = 1; index < offsets.length; index++) rowCounts[place++] = offsets[index] - offsets[index - 1];
  }
  const table: Column[] = seriesColumn(model, series, rowCounts);
  for (const [name, [from, type]] of Object.entries(shape)) {
    const pieces = answers.flatMap(({ columns }) => columns[from] ?? []);
    if (isNumberType(type)) {
      const sqlType: NumberColumn['type'] = type === 'time' ? model.header.spec.timestampKind : type;
      table.push({ name, type: sqlType, numbers: await joinNumbers(pieces as Float64Array[], context.client.signal) });
    } else {
      table.push({ name, type, texts: await joinTexts(pieces as Labels[], context), repeats: null });
    }
  }
  return table;
}
