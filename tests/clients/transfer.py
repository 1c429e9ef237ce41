"""Copies a folder up or down with one Python client: transfer.py CLIENT up|down FOLDER BUCKET PREFIX."""

import os
import sys
from importlib.resources import files
from pathlib import Path

client, direction, folder, bucket, prefix = sys.argv[1:]
local = {path.relative_to(folder).as_posix(): path for path in Path(folder).rglob("*") if path.is_file()}


def save(name, content):
    path = Path(folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def with_boto3():
    import boto3

    # Before 1.28 it read no endpoint from the environment.
    is_old = [int(part) for part in boto3.__version__.split(".")] < [1, 28]
    s3 = boto3.client("s3", endpoint_url=os.environ["AWS_ENDPOINT_URL"] if is_old else None)
    if direction == "up":
        for name, path in local.items():
            s3.upload_file(str(path), bucket, prefix + name)
        return
    for item in s3.list_objects_v2(Bucket=bucket, Prefix=prefix)["Contents"]:
        save(item["Key"].removeprefix(prefix), s3.get_object(Bucket=bucket, Key=item["Key"])["Body"].read())


def with_obstore():
    from obstore.store import S3Store

    store = S3Store(bucket)
    if direction == "up":
        for name, path in local.items():
            store.put(prefix + name, path)
        return
    for item in store.list(prefix).collect():
        save(item["path"].removeprefix(prefix), bytes(store.get(item["path"]).bytes()))


def with_pyarrow():
    from pyarrow import fs

    s3 = fs.S3FileSystem(endpoint_override=os.environ["AWS_ENDPOINT_URL"])
    if direction == "up":
        for name, path in local.items():
            with s3.open_output_stream(f"{bucket}/{prefix}{name}", compression=None) as stream:
                stream.write(path.read_bytes())
        return
    for item in s3.get_file_info(fs.FileSelector(f"{bucket}/{prefix}", recursive=True)):
        if item.is_file:
            save(item.path.removeprefix(f"{bucket}/{prefix}"), s3.open_input_file(item.path).read())


def with_duckdb():
    import duckdb

    extension = next(Path(str(files("duckdb_extension_httpfs"))).rglob("httpfs.duckdb_extension"))
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.load_extension(str(extension))
    if "DUCKDB_S3_ENDPOINT" not in os.environ:
        # Only the gateway sets it. The keys still come from the environment.
        host = os.environ["AWS_ENDPOINT_URL_S3"].removeprefix("http://")
        connection.execute(f"SET s3_endpoint = '{host}'; SET s3_url_style = 'path'; SET s3_use_ssl = false")
    url = f"s3://{bucket}/{prefix}files.parquet"
    if direction == "up":
        connection.execute(f"COPY (SELECT filename, content FROM read_blob('{folder}/**')) TO '{url}'")
        return
    for name, content in connection.execute(f"SELECT filename, content FROM '{url}'").fetchall():
        save(name.split("/", 1)[1], content)


{"boto3": with_boto3, "obstore": with_obstore, "pyarrow": with_pyarrow, "duckdb": with_duckdb}[client]()
