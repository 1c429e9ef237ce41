import { createHmac } from "node:crypto";
import { mintAll } from "./mint.mjs";

const key = Buffer.from(process.env.R2_PARENT_SECRET_ACCESS_KEY ?? "");
/** @param {object} value */
const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
const header = encode({ alg: "HS256", typ: "JWT" });

await mintAll((claims) => {
  const signed = `${header}.${encode(claims)}`;
  return `${signed}.${createHmac("sha256", key).update(signed).digest("base64url")}`;
});
