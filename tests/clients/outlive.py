"""Lists a prefix with one boto3 client until well after its first credential has expired."""

import time

import boto3

s3 = boto3.client("s3")
end = time.time() + 7
while time.time() < end:
    s3.list_objects_v2(Bucket="media", Prefix="photos/")
    time.sleep(0.2)
print("still listing")
