// What JSON cannot carry to the signer of user-folder, which the working folder holds.
import assert from "node:assert/strict";

const { mint, BadValueError, BadParentError } = await import(`${process.cwd()}/signer.mjs`);
const parent = { accountId: "a".repeat(32), accessKeyId: "b".repeat(32), secretAccessKey: "c".repeat(64) };
const claims = ({ sessionToken }) => JSON.parse(Buffer.from(atob(sessionToken).split(".")[1], "base64url"));

for (const user of [undefined, Symbol(), new String("42"), new Number(42), { toString: () => "42" }, () => "42"]) {
  await assert.rejects(mint(parent, { user }), BadValueError);
}
// From 2 ** 53 on, several IDs round to one number.
for (const user of [NaN, Infinity, 2 ** 53, -(2 ** 53), `${{}.id}`, `${{}}`, `${Promise.resolve(42)}`]) {
  await assert.rejects(mint(parent, { user }), BadValueError);
}
assert.deepEqual(claims(await mint(parent, { user: 2n ** 64n })).paths.prefixPaths, ["users/18446744073709551616/"]);
for (const values of [undefined, new Map([["user", "42"]]), Object.create({ user: "42" })]) {
  await assert.rejects(mint(parent, values), BadValueError);
}
for (const now of [null, "2026-01-01", new Date(NaN), NaN, Infinity, -1]) {
  await assert.rejects(mint(parent, { user: "42" }, now), TypeError);
}
await assert.rejects(mint(undefined, { user: "42" }), BadParentError);

const answers = ["42", "../43"];
const fickle = Object.defineProperty({}, "user", { enumerable: true, get: () => answers.shift() });
const { paths, iat } = claims(await mint(parent, fickle));
assert.deepEqual(paths.prefixPaths, ["users/42/"]);
assert.ok(Math.abs(iat - Date.now() / 1000) < 600);
console.log("all refused");
