import asyncio
import sys

import asyncpg
from bridge import serve


class Session:
    def __init__(self, url):
        self.loop = asyncio.new_event_loop()
        self.run = self.loop.run_until_complete
        self.connection = self.run(asyncpg.connect(url))
        self.running = None
        self.transaction = None

    def query(self, sql, values):
        self.running = self.loop.create_task(self.connection.fetch(sql, *values))
        try:
            return [dict(row) for row in self.run(self.running)]
        except asyncio.CancelledError:
            # asyncpg swallows the server's answer to a cancel, but the next statement has to wait for it.
            self.run(self.connection.execute("SELECT"))
            raise asyncpg.QueryCanceledError("the task was cancelled") from None

    # asyncpg keeps every statement prepared.
    reuse = query

    def page(self, sql, values):
        async def collect():
            return [dict(row) async for row in self.connection.cursor(sql, *values, prefetch=2)]

        return self.run(collect())

    def script(self, sql, _values):
        self.run(self.connection.execute(sql))

    def begin(self):
        self.transaction = self.connection.transaction()
        self.run(self.transaction.start())

    def commit(self):
        self.run(self.transaction.commit())

    def rollback(self):
        self.run(self.transaction.rollback())

    def cancel(self):
        self.loop.call_soon_threadsafe(self.running.cancel)

    def sqlstate(self, error):
        return getattr(error, "sqlstate", None)


serve(Session(sys.argv[1]))
