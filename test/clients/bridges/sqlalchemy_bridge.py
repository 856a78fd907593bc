import sys

from bridge import serve
from sqlalchemy import create_engine, text


class Session:
    def __init__(self, url):
        self.connection = create_engine(url.replace("postgres:", "postgresql+psycopg2:", 1), future=True).connect()
        self.driver_connection = self.connection.connection.dbapi_connection
        self.transaction = None

    def run(self, action):
        if self.transaction:
            return action()
        with self.connection.begin():
            return action()

    def query(self, sql, values, **options):
        def fetch():
            named = {f"p{n}": value for n, value in enumerate(values, 1)}
            result = self.connection.execute(text(sql), named, execution_options=options)
            return [dict(row) for row in result.mappings()]

        return self.run(fetch)

    # psycopg2 prepares nothing.
    reuse = query

    def page(self, sql, values):
        return self.query(sql, values, stream_results=True, max_row_buffer=2)

    def script(self, sql, _values):
        # text() would read a block's :variable as a parameter.
        self.run(lambda: self.connection.exec_driver_sql(sql))

    def begin(self):
        self.transaction = self.connection.begin()

    def commit(self):
        self.transaction = self.transaction.commit()

    def rollback(self):
        self.transaction = self.transaction.rollback()

    def cancel(self):
        self.driver_connection.cancel()

    def sqlstate(self, error):
        return getattr(getattr(error, "orig", None), "pgcode", None)


serve(Session(sys.argv[1]))
