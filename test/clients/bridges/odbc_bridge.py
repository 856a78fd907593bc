import sys
from collections import defaultdict
from urllib.parse import urlsplit

import pyodbc
from bridge import AutocommitSession, rows_of, serve


class Session(AutocommitSession):
    def __init__(self, url, options):
        parts = urlsplit(url)
        self.connection = pyodbc.connect(
            f"Driver=PostgreSQL Unicode;Server={parts.hostname};Port={parts.port};Database={parts.path[1:]};"
            f"Uid={parts.username};Pwd={parts.password};CommLog=0;{options}",
            autocommit=True,
        )
        # pyodbc keeps a statement prepared for as long as its cursor runs the same string.
        self.cursors = defaultdict(self.connection.cursor)
        self.running = None

    def query(self, sql, values):
        self.running = self.connection.cursor()
        try:
            return rows_of(self.running.execute(sql, *values))
        finally:
            self.running.close()

    page = script = query

    def reuse(self, sql, values):
        return rows_of(self.cursors[sql].execute(sys.intern(sql), *values))

    def cancel(self):
        self.running.cancel()

    def sqlstate(self, error):
        return error.args[0]


serve(Session(*sys.argv[1:]))
