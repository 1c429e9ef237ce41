"""Runs the SQL on standard input in DuckDB, with the httpfs extension from its wheel."""

import sys
from importlib.resources import files
from pathlib import Path

import duckdb

extension = next(Path(str(files("duckdb_extension_httpfs"))).rglob("httpfs.duckdb_extension"))
connection = duckdb.connect(config={"autoinstall_known_extensions": False})
connection.load_extension(str(extension))
print(connection.execute(sys.stdin.read()).fetchall())
