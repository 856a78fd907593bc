"""Prints what Alembic's autogenerate would propose. Arguments: a URL, and Python that sets options of `context.configure`."""

import json
import sys

from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import Column, Date, Integer, MetaData, Table, Text, create_engine

url, source = sys.argv[1:]
options = {}
exec(source, {}, options)

metadata = MetaData()
Table("sample_sales", metadata, Column("store", Text), Column("day", Date), Column("sales", Integer))
Table("notes", metadata, Column("body", Text))

with create_engine(url.replace("postgres:", "postgresql+psycopg2:", 1)).connect() as connection:
    changes = compare_metadata(MigrationContext.configure(connection, opts=options), metadata)
print(json.dumps([f"{action} {subject.name}" for action, subject in changes]))
