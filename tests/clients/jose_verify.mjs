// Verifies r2mint's `json` output with jose, derives its secret and token again, and prints what it found.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { jwtVerify } from "jose";

const minted = JSON.parse(readFileSync(0, "utf8"));
const jwt = atob(minted.sessionToken).replace(/^jwt\//, "");
const key = new TextEncoder().encode(process.env.R2_PARENT_SECRET_ACCESS_KEY);
const { payload, protectedHeader } = await jwtVerify(jwt, key, { algorithms: ["HS256"] });

console.log(
  JSON.stringify({
    header: protectedHeader,
    claims: payload,
    secretAccessKey: createHash("sha256").update(jwt).digest("hex"),
    sessionToken: btoa(`jwt/${jwt}`),
  }),
);
