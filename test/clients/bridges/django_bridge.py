import sys
from urllib.parse import urlsplit

from bridge import rows_of, serve
from django.conf import settings
from django.db import connection, transaction


class Session:
    def __init__(self, url):
        database = {
            "ENGINE": "django.db.backends.postgresql",
            "HOST": url.hostname,
            "PORT": url.port,
            "NAME": url.path[1:],
            "USER": url.username,
            "PASSWORD": url.password,
        }
        settings.configure(DATABASES={"default": database}, USE_TZ=True)
        connection.ensure_connection()
        # Django's connection belongs to one thread, and cancel comes from another.
        self.driver_connection = connection.connection

    def query(self, sql, values):
        with connection.cursor() as cursor:
            cursor.execute(sql, values or None)
            return rows_of(cursor)

    # psycopg2 prepares nothing.
    reuse = script = query

    def page(self, sql, values):
        # The cursor behind QuerySet.iterator().
        with connection.chunked_cursor() as cursor:
            cursor.execute(sql, values)
            rows = [row for page in iter(lambda: cursor.fetchmany(2), []) for row in page]
            return [dict(zip((column.name for column in cursor.description), row)) for row in rows]

    def begin(self):
        self.block = transaction.atomic()
        self.block.__enter__()

    def commit(self):
        self.block.__exit__(None, None, None)

    def rollback(self):
        transaction.set_rollback(True)
        self.block.__exit__(None, None, None)

    def cancel(self):
        self.driver_connection.cancel()

    def sqlstate(self, error):
        return getattr(error.__cause__, "pgcode", None)


serve(Session(urlsplit(sys.argv[1])))
