"""The Python end of the protocol in test/support/clients/bridge.js."""

import json
import queue
import sys
import threading
from urllib.parse import unquote


def rows_of(cursor):
    """The rows of a DB-API cursor, as dictionaries."""
    if cursor.description is None:
        return []
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row)) for row in cursor]


class AutocommitSession:
    """Transactions on a DB-API `connection` that is otherwise in autocommit mode."""

    def begin(self):
        self.connection.autocommit = False

    def commit(self):
        self.connection.commit()
        self.connection.autocommit = True

    def rollback(self):
        self.connection.rollback()
        self.connection.autocommit = True


def serve(session):
    """Each operation is a method of `session`. `cancel` is called from another thread."""
    requests = queue.Queue()

    def read():
        for line in sys.stdin:
            operation, sql, *words = map(unquote, line.rstrip("\n").split(" "))
            if operation == "cancel":
                session.cancel()
                continue
            values = [int(word[1:]) if word[0] == "i" else word[1:] for word in words]
            requests.put((operation, [sql, values] if sql else []))
        requests.put(None)

    threading.Thread(target=read, daemon=True).start()
    for operation, arguments in iter(requests.get, None):
        try:
            answer = {"rows": getattr(session, operation)(*arguments) or []}
        except Exception as error:
            answer = {"code": session.sqlstate(error), "message": str(error)}
        print(json.dumps(answer, default=str), flush=True)
