// Runs one operation with the client that r2mint's `javascript` format makes: OPERATION KEY [FILE].
// The test puts that snippet in front of this text.
/* global r2, bucketUrl */
import { readFile, writeFile } from "node:fs/promises";

const PART_BYTES = 5 * 1024 * 1024;
const [operation, key, file] = process.argv.slice(2);
const url = `${bucketUrl}/${key.split("/").map(encodeURIComponent).join("/")}`;

async function send(target, options) {
  const response = await r2.fetch(target, options);
  if (!response.ok) {
    throw new Error(`${response.status} ${await response.text()}`);
  }
  return response;
}

async function uploadInParts(body) {
  const started = await (await send(`${url}?uploads`, { method: "POST" })).text();
  const upload = `${url}?uploadId=${started.match(/<UploadId>(.*?)</)[1]}`;
  let parts = "";
  for (let number = 1; (number - 1) * PART_BYTES < body.length; number++) {
    const part = body.subarray((number - 1) * PART_BYTES, number * PART_BYTES);
    const sent = await send(`${upload}&partNumber=${number}`, { method: "PUT", body: part });
    parts += `<Part><PartNumber>${number}</PartNumber><ETag>${sent.headers.get("etag")}</ETag></Part>`;
  }
  const list = `<CompleteMultipartUpload>${parts}</CompleteMultipartUpload>`;
  await (await send(upload, { method: "POST", body: list })).text();
}

if (operation === "get") {
  await writeFile(file, Buffer.from(await (await send(url)).arrayBuffer()));
} else if (operation === "put") {
  const body = await readFile(file);
  await (body.length > PART_BYTES ? uploadInParts(body) : send(url, { method: "PUT", body }));
} else if (operation === "delete") {
  await send(url, { method: "DELETE" });
} else {
  console.log(await (await send(`${bucketUrl}?list-type=2&prefix=${encodeURIComponent(key)}`)).text());
}
