import { SignJWT } from "jose";
import { mintAll } from "./mint.mjs";

const key = new TextEncoder().encode(process.env.R2_PARENT_SECRET_ACCESS_KEY);
await mintAll((claims) => new SignJWT(claims).setProtectedHeader({ alg: "HS256", typ: "JWT" }).sign(key));
