"""Runs one operation with the client that r2mint's `python` format makes: SNIPPET OPERATION KEY [FILE]."""

import runpy
import sys

snippet, operation, key, *file = sys.argv[1:]
made = runpy.run_path(snippet)
s3, bucket = made["s3"], made["bucket"]

if operation == "get":
    s3.download_file(bucket, key, *file)
elif operation == "put":
    s3.upload_file(*file, bucket, key)
elif operation == "delete":
    s3.delete_object(Bucket=bucket, Key=key)
else:
    for found in s3.list_objects_v2(Bucket=bucket, Prefix=key)["Contents"]:
        print(found["Key"])
