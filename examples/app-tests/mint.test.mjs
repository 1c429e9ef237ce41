// Tests a signer and a hand-written mint against the local R2:
//
//   npm install aws4fetch jose
//   r2mint signer example:user-folder -o signer.mjs
//   r2mint dev -- node --test mint.test.mjs
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { AwsClient } from "aws4fetch";
import { SignJWT } from "jose";
import { mint } from "./signer.mjs";

const parent = {
  accountId: process.env.R2_ACCOUNT_ID,
  accessKeyId: process.env.R2_ACCESS_KEY_ID,
  secretAccessKey: process.env.R2_SECRET_ACCESS_KEY,
  testEndpoint: process.env.R2_ENDPOINT,
};

async function mintByHand(claims) {
  const jwt = await new SignJWT(claims)
    .setProtectedHeader({ alg: "HS256", typ: "JWT" })
    .setSubject(parent.accountId)
    .setIssuer(parent.accessKeyId)
    .setAudience(new URL(parent.testEndpoint).host)
    .setIssuedAt()
    .setExpirationTime("15m")
    .sign(new TextEncoder().encode(parent.secretAccessKey));

  const secretAccessKey = createHash("sha256").update(jwt).digest("hex");
  return { accessKeyId: parent.accessKeyId, secretAccessKey, sessionToken: btoa(`jwt/${jwt}`) };
}

function upload({ accessKeyId, secretAccessKey, sessionToken }, key) {
  const client = new AwsClient({ accessKeyId, secretAccessKey, sessionToken, service: "s3", region: "auto" });
  return client.fetch(`${parent.testEndpoint}/uploads/${key}`, { method: "PUT", body: "hello" });
}

test("a user reaches their own folder, and no other", async () => {
  const credential = await mint(parent, { user: "42" });

  assert.equal((await upload(credential, "users/42/a.txt")).status, 200);
  assert.equal((await upload(credential, "users/420/a.txt")).status, 403);
});

test("a token takes actions or a scope, and not both", async () => {
  const claims = { bucket: "uploads", actions: ["PutObject"] };
  assert.equal((await upload(await mintByHand(claims), "a.txt")).status, 200);

  const refused = await upload(await mintByHand({ ...claims, scope: "object-read-write" }), "a.txt");
  assert.equal(refused.status, 400);
  assert.match(refused.headers.get("x-r2mint-reason"), /both scope and actions/);
});
