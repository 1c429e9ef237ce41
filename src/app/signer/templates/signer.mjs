// BEGIN POLICY
/** @type {string[]} The names of the values that `mint` needs. */
const VARIABLES = ["user"];

/** @type {Policy} */
const POLICY = {
  account: null,
  bucket: "uploads",
  jurisdiction: null,
  operations: { scope: "object-read-only" },
  prefixes: [["users/", { variable: "user" }, "/"]],
  objects: [],
  ttlSeconds: 900,
  valueRules: [["holds a /", "/"]],
};
// END POLICY

/**
 * @typedef {object} Parent An R2 API token's keys. Keep them on the server.
 * @property {string} accountId
 * @property {string} accessKeyId
 * @property {string} secretAccessKey
 * @property {string | undefined} [endpoint] A jurisdiction's host, or one on loopback.
 * @property {string | undefined} [testEndpoint] Any other server. It may be plain http.
 */

/**
 * @typedef {object} Credential All that an S3 client needs.
 * @property {string} accessKeyId
 * @property {string} secretAccessKey
 * @property {string} sessionToken The secret can be derived from it.
 * @property {string} expiration In UTC, such as 2026-01-31T12:00:00Z. The AWS SDK wants a Date.
 * @property {string} endpoint
 * @property {string} region
 * @property {string} bucket
 */

/** A value must not go into a path. The message never repeats it. */
export class BadValueError extends Error {
  /** @override */
  name = "BadValueError";
}

/** The parent's keys or endpoint cannot be right. The message never repeats them. */
export class BadParentError extends Error {
  /** @override */
  name = "BadParentError";
}

/**
 * Signs a credential here, with no network.
 *
 * @param {Parent} parent
 * @param {Record<string, string | number | bigint>} [values] One path segment for each variable.
 * @param {Date | number} [now] A Date, Unix seconds, or the milliseconds of `Date.now()`.
 * @returns {Promise<Credential>}
 */
export async function mint(parent, values, now = new Date()) {
  const { accountId, accessKeyId, secret } = checkedKeys(parent);
  const endpoint = endpointOf(parent, accountId);
  const issuedAt = unixSeconds(now);
  const expiresAt = issuedAt + POLICY.ttlSeconds;

  const given = givenValues(values);
  const prefixPaths = POLICY.prefixes.map((path) => fill(path, given));
  const objectPaths = POLICY.objects.map((path) => fill(path, given));
  const paths = [...prefixPaths, ...objectPaths];

  // R2 refuses a token that has both a scope and actions.
  const claims = {
    bucket: POLICY.bucket,
    ...POLICY.operations,
    ...(paths.length > 0 && { paths: { prefixPaths, objectPaths } }),
    sub: accountId,
    iss: accessKeyId,
    aud: endpoint.replace(/^https?:\/\//, ""),
    iat: issuedAt,
    exp: expiresAt,
  };
  const jwt = await signedJwt(claims, secret);

  const sessionToken = btoa(`jwt/${jwt}`);
  if (sessionToken.length > MAX_TOKEN_BYTES) {
    throw new BadValueError("the session token would be over 64 KiB");
  }
  await refuseSecretIn([POLICY.bucket, ...paths], secret);

  return {
    accessKeyId,
    secretAccessKey: await sha256Hex(jwt),
    sessionToken,
    expiration: new Date(expiresAt * 1000).toISOString().replace(".000", ""),
    endpoint,
    region: "auto",
    bucket: POLICY.bucket,
  };
}

/** @typedef {(string | { variable: string })[]} Path */

/**
 * @typedef {object} Policy
 * @property {string | null} account
 * @property {string} bucket
 * @property {string | null} jurisdiction
 * @property {{ scope: string } | { actions: string[] }} operations
 * @property {Path[]} prefixes
 * @property {Path[]} objects
 * @property {number} ttlSeconds
 * @property {string[][]} valueRules Each has a problem, and then the patterns that find it.
 */

const MAX_PATH_BYTES = 1024;
const MAX_TOKEN_BYTES = 64 * 1024;
/** As seconds this would be the year 5138, and as milliseconds 1973. */
const LEAST_MILLISECONDS = 1e11;
const TELLING_SECRET_DIGITS = 48;
const API_TOKEN_LENGTH = 40;
const LONGEST_API_TOKEN = 128;

const R2_DOMAIN = ".r2.cloudflarestorage.com";
const JURISDICTIONS = ["default", "eu", "us", "fedramp", "fedramp-high"];
const URL_PARTS =
  /^(?:(https?):\/\/)?([\w-]+(?:\.[\w-]+)*|\[::1\])(?::(\d{1,5}))?(?:\/[a-z0-9-]{3,63})?\/*$/;
const LOOPBACK = /^(localhost|\[::1\]|127(\.(25[0-5]|(2[0-4]|1\d|[1-9])?\d)){3})$/;

/** What programs print for no value. Everyone without an ID would share its path. */
const BLANKS = [
  /^(undefined|null|none|nil|nan|\(null\)|\\n)$/i,
  /^<(null|nil|na|no value)>$/i,
  /^(\[object .*\]|%!.*\))$/is,
  /^00000000-0000-0000-0000-000000000000$/,
];
const PEOPLE = ["Nan", "Nil"];

const VALUE_RULES = POLICY.valueRules.map(([problem = "", ...patterns]) => ({
  problem,
  pattern: new RegExp(patterns.join("|"), "u"),
}));

const encoder = new TextEncoder();

/** @param {unknown} values */
function givenValues(values = {}) {
  if (Object.prototype.toString.call(values) !== "[object Object]") {
    throw new BadValueError("the values must be a plain object");
  }

  // Only own members count, and each is read once.
  const given = new Map(Object.entries(values ?? {}));
  const names = [...VARIABLES];
  if ([...given.keys()].some((name) => !names.includes(name))) {
    const used = names.join(", ") || "none";
    throw new BadValueError(`a value would limit nothing: the policy uses ${used}`);
  }
  return given;
}

/**
 * Passes a value only if it names one segment of a path, and one holder.
 * @param {string} name
 * @param {unknown} value
 */
function checkedValue(name, value) {
  const refusal = (/** @type {string} */ problem) =>
    new BadValueError(`the value of ${name} ${problem}`);

  if (value === undefined) throw refusal("is missing");
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return String(value);
  if (typeof value !== "string") throw refusal("is not a string or a whole number");

  const broken = VALUE_RULES.find(({ pattern }) => pattern.test(value));
  if (broken !== undefined) throw refusal(broken.problem);
  if (value.normalize("NFC") !== value) throw refusal("is not in Unicode NFC");
  if (/\p{Cs}/u.test(value)) throw refusal("holds half of a surrogate pair");
  if (BLANKS.some((blank) => blank.test(value)) && !PEOPLE.includes(value)) {
    throw refusal("is what a program prints for no value");
  }
  return value;
}

/**
 * @param {Path} path
 * @param {Map<string, unknown>} values
 */
function fill(path, values) {
  const parts = path.map((piece) =>
    typeof piece === "string"
      ? piece
      : checkedValue(piece.variable, values.get(piece.variable)),
  );

  const filled = parts.join("");
  if (encoder.encode(filled).length > MAX_PATH_BYTES) {
    throw new BadValueError("a path comes to over 1,024 bytes, R2's limit on a key");
  }
  return filled;
}

/**
 * Whoever holds a token can read its paths.
 * @param {string[]} texts
 * @param {string} secret
 */
async function refuseSecretIn(texts, secret) {
  const digits = secret.toLowerCase();
  const ends = [
    digits.slice(0, TELLING_SECRET_DIGITS),
    digits.slice(-TELLING_SECRET_DIGITS),
  ];

  for (const text of texts) {
    // The secret is the hash of its API token's value.
    const hashes = await Promise.all(possibleApiTokens(text).map(sha256Hex));
    const isSpelt = ends.some((end) => text.toLowerCase().includes(end));
    if (isSpelt || hashes.includes(secret)) {
      throw new BadValueError("a path holds the parent's secret or API token");
    }
  }
}

/** @param {string} text */
function possibleApiTokens(text) {
  const tokens = [];
  for (const word of text.split(/[^\w-]/)) {
    if (/^[0-9a-f]*$/i.test(word)) continue;

    for (let end = API_TOKEN_LENGTH; end <= word.length; end++) {
      tokens.push(word.slice(end - API_TOKEN_LENGTH, end));
    }
    for (const mark of ["cfat_", "cfut_"].filter((mark) => word.includes(mark))) {
      const marked = word.slice(word.indexOf(mark)).slice(0, LONGEST_API_TOKEN);
      for (let end = API_TOKEN_LENGTH; end <= marked.length; end++) {
        tokens.push(marked.slice(0, end));
      }
    }
  }
  return tokens;
}

/** @param {Partial<Parent> | null | undefined} parent */
function checkedKeys(parent) {
  const accountId = checkedHex("accountId", parent?.accountId, 32).toLowerCase();
  const accessKeyId = checkedHex("accessKeyId", parent?.accessKeyId, 32);
  const secret = checkedHex("secretAccessKey", parent?.secretAccessKey, 64);

  if (accountId === accessKeyId.toLowerCase()) {
    throw new BadParentError("accessKeyId is the same as accountId");
  }
  if (POLICY.account !== null && accountId !== POLICY.account) {
    throw new BadParentError("accountId is not the account that the policy names");
  }
  return { accountId, accessKeyId, secret };
}

/**
 * @param {string} name
 * @param {unknown} value
 * @param {number} length
 */
function checkedHex(name, value, length) {
  const text = typeof value === "string" ? value.trim() : "";
  if (text.length !== length || !/^[0-9a-f]*$/i.test(text)) {
    const hint = length === 64 ? ", not an API token's value" : "";
    throw new BadParentError(`${name} must be ${length} hex characters${hint}`);
  }
  return text;
}

/**
 * The policy's jurisdiction picks among R2's hosts. A test server is used as it is.
 * @param {Parent} parent
 * @param {string} accountId
 */
function endpointOf(parent, accountId) {
  const [usual, test] = [parent.endpoint, parent.testEndpoint].map((url) =>
    typeof url === "string" ? url.trim() : (url ?? ""),
  );
  const named = test || usual || `${accountId}${R2_DOMAIN}`;
  const origin = originOf(named, test !== "");
  if (!origin.endsWith(R2_DOMAIN)) return origin;

  const labels = origin.slice(origin.indexOf("//") + 2, -R2_DOMAIN.length).split(".");
  const [account, own = "default", ...more] = labels;
  if (account !== accountId || !JURISDICTIONS.includes(own) || more.length > 0) {
    throw new BadParentError("endpoint is not one of this account's hosts");
  }

  const jurisdiction = POLICY.jurisdiction ?? own;
  const place = jurisdiction === "default" ? "" : `.${jurisdiction}`;
  return `https://${accountId}${place}${R2_DOMAIN}`;
}

/**
 * In lower case, with no path, and with the port only if it is not the default.
 * @param {unknown} url
 * @param {boolean} isTestServer
 */
function originOf(url, isTestServer) {
  const text = typeof url === "string" ? url.toLowerCase() : "";
  const [, scheme = "https", host, digits] = URL_PARTS.exec(text) ?? [];
  const defaultPort = scheme === "https" ? 443 : 80;
  const port = Number(digits ?? defaultPort);

  if (host === undefined || host.endsWith(".r2.dev") || port < 1 || port > 65535) {
    throw new BadParentError(`endpoint must be like https://<account ID>${R2_DOMAIN}`);
  }
  const isR2 = scheme === "https" && host.endsWith(R2_DOMAIN) && port === defaultPort;
  if (!isTestServer && !isR2 && !LOOPBACK.test(host)) {
    throw new BadParentError("endpoint is not R2's; a test server goes in testEndpoint");
  }
  return `${scheme}://${host}${port === defaultPort ? "" : `:${port}`}`;
}

/** @param {unknown} now */
function unixSeconds(now) {
  let seconds = NaN;
  if (now instanceof Date) seconds = now.getTime() / 1000;
  if (typeof now === "number") seconds = now < LEAST_MILLISECONDS ? now : now / 1000;

  if (!(seconds >= 0 && seconds < LEAST_MILLISECONDS)) {
    throw new TypeError("now must be a Date or a Unix time");
  }
  return Math.floor(seconds);
}

/**
 * @param {object} claims
 * @param {string} secret
 */
async function signedJwt(claims, secret) {
  const signed = [{ alg: "HS256", typ: "JWT" }, claims]
    .map((part) => base64Url(encoder.encode(JSON.stringify(part))))
    .join(".");

  // R2 signs with the secret's 64 characters, not with the 32 bytes that they spell.
  const hmac = { name: "HMAC", hash: "SHA-256" };
  const keyBytes = encoder.encode(secret);
  const key = await crypto.subtle.importKey("raw", keyBytes, hmac, false, ["sign"]);
  const signature = await crypto.subtle.sign(hmac, key, encoder.encode(signed));

  return `${signed}.${base64Url(new Uint8Array(signature))}`;
}

/** @param {string} text */
async function sha256Hex(text) {
  const digest = await crypto.subtle.digest("SHA-256", encoder.encode(text));
  const hex = (/** @type {number} */ byte) => byte.toString(16).padStart(2, "0");
  return Array.from(new Uint8Array(digest), hex).join("");
}

/** @param {Uint8Array} bytes */
function base64Url(bytes) {
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
