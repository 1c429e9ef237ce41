// BEGIN POLICY
/** The names of the values that `mint` needs. */
const VARIABLES = ["user"] as const;

const POLICY: Policy = {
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

/** An R2 API token's keys. Keep them on the server. */
export interface Parent {
  accountId: string;
  accessKeyId: string;
  secretAccessKey: string;
  /** The account's own host, unless this names a jurisdiction's or one on loopback. */
  endpoint?: string | undefined;
  /** Any other server, in place of the endpoint. It may be plain http. */
  testEndpoint?: string | undefined;
}

/** One path segment for each of the policy's variables. */
export type Values = Record<(typeof VARIABLES)[number], string | number | bigint>;

/** All that an S3 client needs. The secret can be derived from the token. */
export interface Credential {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken: string;
  /** In UTC, such as 2026-01-31T12:00:00Z. The AWS SDK wants it as a Date. */
  expiration: string;
  endpoint: string;
  region: string;
  bucket: string;
}

/** A value must not go into a path. The message never repeats it. */
export class BadValueError extends Error {
  override name = "BadValueError";
}

/** The parent's keys or endpoint cannot be right. The message never repeats them. */
export class BadParentError extends Error {
  override name = "BadParentError";
}

/**
 * Signs a credential here, with no network.
 *
 * `now` is a Date, Unix seconds, or the milliseconds of `Date.now()`.
 */
export async function mint(
  parent: Parent,
  values?: Values,
  now: Date | number = new Date(),
): Promise<Credential> {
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

type Path = (string | { variable: string })[];

interface Policy {
  account: string | null;
  bucket: string;
  jurisdiction: string | null;
  operations: { scope: string } | { actions: string[] };
  prefixes: Path[];
  objects: Path[];
  ttlSeconds: number;
  /** Each has a problem, and then the patterns that find it in a value. */
  valueRules: string[][];
}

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

function givenValues(values: unknown = {}): Map<string, unknown> {
  if (Object.prototype.toString.call(values) !== "[object Object]") {
    throw new BadValueError("the values must be a plain object");
  }

  // Only own members count, and each is read once.
  const given = new Map<string, unknown>(Object.entries(values ?? {}));
  const names: string[] = [...VARIABLES];
  if ([...given.keys()].some((name) => !names.includes(name))) {
    const used = names.join(", ") || "none";
    throw new BadValueError(`a value would limit nothing: the policy uses ${used}`);
  }
  return given;
}

/** Passes a value only if it names one segment of a path, and one holder. */
function checkedValue(name: string, value: unknown): string {
  const refusal = (problem: string) =>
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

function fill(path: Path, values: Map<string, unknown>): string {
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

/** Whoever holds a token can read its paths. */
async function refuseSecretIn(texts: string[], secret: string): Promise<void> {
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

function possibleApiTokens(text: string): string[] {
  const tokens: string[] = [];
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

function checkedKeys(parent: Partial<Parent> | null | undefined) {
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

function checkedHex(name: string, value: unknown, length: number): string {
  const text = typeof value === "string" ? value.trim() : "";
  if (text.length !== length || !/^[0-9a-f]*$/i.test(text)) {
    const hint = length === 64 ? ", not an API token's value" : "";
    throw new BadParentError(`${name} must be ${length} hex characters${hint}`);
  }
  return text;
}

/** The policy's jurisdiction picks among R2's hosts. A test server is used as it is. */
function endpointOf(parent: Parent, accountId: string): string {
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

/** In lower case, with no path, and with the port only if it is not the default. */
function originOf(url: unknown, isTestServer: boolean): string {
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

function unixSeconds(now: unknown): number {
  let seconds = NaN;
  if (now instanceof Date) seconds = now.getTime() / 1000;
  if (typeof now === "number") seconds = now < LEAST_MILLISECONDS ? now : now / 1000;

  if (!(seconds >= 0 && seconds < LEAST_MILLISECONDS)) {
    throw new TypeError("now must be a Date or a Unix time");
  }
  return Math.floor(seconds);
}

async function signedJwt(claims: object, secret: string): Promise<string> {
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

async function sha256Hex(text: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", encoder.encode(text));
  const hex = (byte: number) => byte.toString(16).padStart(2, "0");
  return Array.from(new Uint8Array(digest), hex).join("");
}

function base64Url(bytes: Uint8Array): string {
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
