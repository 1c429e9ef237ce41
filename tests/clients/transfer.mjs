// Copies a folder up or down, with Bun's own client or else the JavaScript SDK: transfer.mjs up|down FOLDER BUCKET PREFIX.
import { createReadStream, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const [direction, folder, Bucket, Prefix] = process.argv.slice(2);

function bun() {
  const s3 = new globalThis.Bun.S3Client({ bucket: Bucket });
  return {
    put: (key, path) => s3.write(key, globalThis.Bun.file(path)),
    list: async () => (await s3.list({ prefix: Prefix })).contents.map((item) => item.key),
    get: (key) => s3.file(key).bytes(),
  };
}

async function sdk() {
  const { S3 } = await import("@aws-sdk/client-s3");
  const { Upload } = await import("@aws-sdk/lib-storage");
  const s3 = new S3();
  return {
    // A stream goes in chunks with a trailer, and Upload goes in parts.
    put: (Key, path) =>
      statSync(path).size < 1e6
        ? s3.putObject({ Bucket, Key, Body: createReadStream(path) })
        : new Upload({ client: s3, params: { Bucket, Key, Body: readFileSync(path) } }).done(),
    list: async () => (await s3.listObjectsV2({ Bucket, Prefix })).Contents.map((item) => item.Key),
    get: async (Key) => (await s3.getObject({ Bucket, Key })).Body.transformToByteArray(),
  };
}

const client = globalThis.Bun ? bun() : await sdk();
if (direction === "up") {
  for (const name of readdirSync(folder, { recursive: true })) {
    const path = join(folder, name);
    if (statSync(path).isFile()) await client.put(Prefix + name, path);
  }
} else {
  for (const key of await client.list()) {
    const path = join(folder, key.slice(Prefix.length));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, await client.get(key));
  }
}
