import sys

import psycopg
from bridge import AutocommitSession, serve
from psycopg.rows import dict_row


class Session(AutocommitSession):
    def __init__(self, url):
        self.connection = psycopg.connect(url, autocommit=True, row_factory=dict_row)

    def query(self, sql, values):
        # Fetching inside a pipeline sends a Flush and waits, with no Sync.
        with self.connection.pipeline():
            return self.connection.execute(sql, values, binary=True).fetchall()

    # psycopg prepares a statement by itself once it has run it five times.
    reuse = query

    def page(self, sql, values):
        with self.connection.cursor("pages") as cursor:
            cursor.itersize = 2
            return list(cursor.execute(sql, values))

    def script(self, sql, _values):
        with self.connection.pipeline():
            for statement in sql.split(";\n"):
                self.connection.execute(statement)

    def cancel(self):
        self.connection.cancel()

    def sqlstate(self, error):
        return getattr(error, "sqlstate", None)


serve(Session(sys.argv[1]))
