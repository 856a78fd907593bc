/** The syntax tree. Every `offset` is a zero-based UTF-16 index into the whole text that the client sent. */
import type { ModelClass } from '../common/model-class.js';
import type { MethodName, Slot, TableSlot } from './signatures.js';

/** SQL for Postgres, as pieces: text, and holes that are filled when the statement runs. */
export type Sql = readonly Piece[];
export type Piece = TextPiece | ParameterPiece | TablePiece | QueryIdPiece;

export interface TextPiece {
  readonly kind: 'text';
  readonly text: string;
  readonly offset: number;
  /** True when `text` stands as it is at `offset`. Otherwise an error anywhere inside it points at `offset`. */
  readonly verbatim: boolean;
}

export interface ParameterPiece {
  readonly kind: 'parameter';
  /** 1 for `$1`. */
  readonly number: number;
  readonly offset: number;
  /** True for a bare element of `[a, b]`, whose type Postgres cannot infer. */
  readonly untyped: boolean;
}

/** Stands where a table may; it is replaced by a parenthesised subquery, plus an alias if none follows. */
export interface TablePiece {
  readonly kind: 'table';
  readonly source: TableSource;
  readonly hasAlias: boolean;
  readonly offset: number;
}

/** `LAST_QUERY_ID([-n])` or `SQLID`, where we interpret it; it is replaced by a text value. */
export interface QueryIdPiece {
  readonly kind: 'queryId';
  /** -1 is the latest forecast statement; 1 is the connection's first. */
  readonly position: number;
  readonly offset: number;
}

/** One to three parts, folded as Postgres folds them. */
export interface Name {
  readonly database: string | null;
  readonly schema: string | null;
  readonly name: string;
  /** The last part as a status message shows it: upper case unless it was quoted. */
  readonly display: string;
  readonly offset: number;
}

export type Value = Literal | Expression | ObjectValue;

/** A lone string, number (with its sign), TRUE, FALSE or NULL. */
export interface Literal {
  readonly kind: 'literal';
  readonly value: string | number | boolean | null;
  readonly sql: Sql;
  readonly offset: number;
}

/** Any other scalar expression. `TO_VARIANT(x)` is unwrapped to `x`, and `[a, b]` is already rewritten. */
export interface Expression {
  readonly kind: 'expression';
  readonly sql: Sql;
  readonly offset: number;
}

/** `{'key': value}` or `OBJECT_CONSTRUCT('key', value)`. */
export interface ObjectValue {
  readonly kind: 'object';
  readonly entries: readonly (readonly [key: string, value: Value])[];
  readonly offset: number;
}

export type Input =
  /** Exactly one query, with no trailing semicolon or comment. A relation's name becomes `SELECT * FROM name`. */
  | { readonly kind: 'query'; readonly sql: Sql; readonly offset: number }
  /** A name or query that is known only at run time, as in `TABLE($1)`: evaluate it, then call `parseInputText`. */
  | { readonly kind: 'deferred'; readonly text: Value; readonly offset: number };

/** Arguments after positions and names are resolved. The parser has checked that the required ones are there. */
export type Arguments = { readonly [Each in Slot]?: Each extends TableSlot ? Input : Value };

export interface MethodCall {
  readonly kind: 'method';
  readonly model: Name;
  readonly method: MethodName;
  readonly arguments: Arguments;
}

/** `FORECAST(...)` with no model. */
export interface AdHocForecast {
  readonly kind: 'adHoc';
  readonly arguments: Arguments;
}

export type TableSource = MethodCall | AdHocForecast | ResultScan;

export interface ResultScan {
  readonly kind: 'resultScan';
  readonly target:
    | { readonly kind: 'position'; readonly position: number }
    | { readonly kind: 'variable'; readonly name: string }
    /** A query id, or a position, known only at run time. */
    | { readonly kind: 'value'; readonly value: Value };
  readonly offset: number;
}

export interface CreateModel {
  readonly kind: 'createModel';
  readonly modelClass: ModelClass;
  readonly model: Name;
  readonly orReplace: boolean;
  readonly ifNotExists: boolean;
  readonly arguments: Arguments;
  /** What stands between the parentheses, with no hole but its parameters. */
  readonly argumentText: Sql;
  readonly tags: Readonly<Record<string, string>>;
  readonly comment: string | null;
}

export interface DropModel {
  readonly kind: 'dropModel';
  readonly modelClass: ModelClass;
  readonly model: Name;
  readonly ifExists: boolean;
  readonly cascade: boolean;
}

export interface AlterModel {
  readonly kind: 'alterModel';
  readonly modelClass: ModelClass;
  readonly model: Name;
  readonly ifExists: boolean;
  readonly change: { readonly name: Name } | { readonly comment: string | null };
}

/** CREATE VIEW or CREATE MATERIALIZED VIEW, whose only holes are methods with constant arguments. */
export interface CreateView {
  readonly kind: 'createView';
  readonly sql: Sql;
}

export interface ShowModels {
  readonly kind: 'showModels';
  readonly modelClass: ModelClass;
  readonly like: string | null;
  /** Null names mean the current database or schema. With no IN clause, and for ACCOUNT, the scope is the database. */
  readonly scope:
    | { readonly kind: 'database'; readonly database: string | null }
    | { readonly kind: 'schema'; readonly database: string | null; readonly schema: string | null };
}

/** GRANT or REVOKE of CREATE FORECAST on a schema, or of a model's USER role. */
export interface Privilege {
  readonly kind: 'privilege';
  readonly modelClass: ModelClass;
  readonly action: 'grant' | 'revoke';
  readonly on:
    | { readonly kind: 'schema'; readonly database: string | null; readonly schema: string }
    | { readonly kind: 'model'; readonly model: Name };
  /** Folded names; `public` means everyone. */
  readonly roles: readonly string[];
}

/** SQL that Postgres runs, once its holes are filled. */
export interface PostgresStatement {
  readonly kind: 'postgres';
  readonly sql: Sql;
  /** The first word in lower case, ignoring leading parentheses: `select`, `begin`, `copy`. */
  readonly verb: string;
  /** False where Postgres takes no bind parameters, as in COPY: our rows must then be written in as literals. */
  readonly takesParameters: boolean;
  /** Databases that the user named and the rewriting left out; each must be the current one. */
  readonly databases: readonly string[];
}

/** `CREATE OR REPLACE TABLE name rest`. */
export interface ReplaceTable {
  readonly kind: 'replaceTable';
  readonly table: Name;
  readonly temporary: boolean;
  /** `CREATE [TEMP | UNLOGGED] TABLE `, and all that follows the name. */
  readonly head: Sql;
  readonly rest: Sql;
  /** True for `... AS query`, which may read the table that it replaces. */
  readonly fromQuery: boolean;
  readonly copyGrants: boolean;
}

/** `BEGIN statement; ...`, with no semicolon after BEGIN. */
export interface Block {
  readonly kind: 'block';
  readonly statements: readonly Statement[];
  /** False when the text ends before END, as it does from psql: the transaction then stays open. */
  readonly closed: boolean;
}

export type Statement =
  | CreateModel
  | DropModel
  | AlterModel
  | CreateView
  | ShowModels
  | Privilege
  | PostgresStatement
  | ReplaceTable
  | Block
  | { readonly kind: 'call'; readonly call: MethodCall }
  /** `LET name := SQLID` or `:= LAST_QUERY_ID(n)`. */
  | { readonly kind: 'let'; readonly name: string; readonly position: number }
  | { readonly kind: 'useWarehouse'; readonly name: string }
  | { readonly kind: 'showWarehouses' };

export interface SyntaxOptions {
  readonly standardConformingStrings: boolean;
  readonly maxNesting: number;
}
