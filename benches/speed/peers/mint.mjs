// The work that both Node peers share: the same claims and the same output line as r2mint's.
import { createHash } from "node:crypto";
import { readFileSync, writeSync } from "node:fs";

const { R2_ACCOUNT_ID: account, R2_PARENT_ACCESS_KEY_ID: accessKeyId } = process.env;
const host = `${account}.r2.cloudflarestorage.com`;

/**
 * Mints for each row of the CSV file in the arguments, or else once.
 * @param {(claims: import("jose").JWTPayload) => string | Promise<string>} sign turns claims into a JWT
 */
export async function mintAll(sign) {
  const users = process.argv[2] ? readFileSync(process.argv[2], "utf8").trim().split("\n").slice(1) : ["42"];
  let output = "";
  for (const user of users) {
    const iat = Math.floor(Date.now() / 1000);
    const signed = sign({
      bucket: "uploads",
      actions: ["HeadObject", "PutObject"],
      paths: { prefixPaths: [`users/${user}/`], objectPaths: [] },
      sub: account,
      iss: accessKeyId,
      aud: host,
      iat,
      exp: iat + 900,
    });
    const jwt = typeof signed === "string" ? signed : await signed;
    output += `${JSON.stringify({
      accessKeyId,
      secretAccessKey: createHash("sha256").update(jwt).digest("hex"),
      sessionToken: Buffer.from(`jwt/${jwt}`).toString("base64"),
      expiration: new Date((iat + 900) * 1000).toISOString(),
      endpoint: `https://${host}`,
      region: "auto",
      bucket: "uploads",
      vars: { user },
    })}\n`;
    if (output.length > 60_000) {
      writeSync(1, output);
      output = "";
    }
  }
  writeSync(1, output);
}
