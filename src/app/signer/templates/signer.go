// Package signer mints temporary credentials for Cloudflare R2 from one policy.
package signer

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// BEGIN POLICY

const policyAccount = ""
const policyBucket = "uploads"
const policyJurisdiction = ""
const policyScope = "object-read-only"
const policyTTLSeconds = 900

var policyActions = []string{}
var policyVariables = []string{"user"}

var policyPrefixes = [][]piece{
	{{text: "users/"}, {variable: "user"}, {text: "/"}},
}

var policyObjects = [][]piece{}

var policyValueRules = [][]string{
	{"holds a /", "/"},
}

// END POLICY

// Each error of Mint wraps one of these, for errors.Is. No message repeats a value or a key.
var (
	// ErrBadValue says that a value must not go into a path.
	ErrBadValue = errors.New("bad value")
	// ErrBadParent says that the parent's keys or endpoint cannot be right.
	ErrBadParent = errors.New("bad parent")
	// ErrBadTime says that the time cannot be the present, as the zero time.Time cannot.
	ErrBadTime = errors.New("bad time")
)

// Parent holds an R2 API token's keys. Keep them on the server.
type Parent struct {
	AccountID       string
	AccessKeyID     string
	SecretAccessKey string
	// Endpoint may name a jurisdiction's host or one on loopback. If empty, it is the account's own host.
	Endpoint string
	// TestEndpoint may name any other server, in place of Endpoint. It may be plain http.
	TestEndpoint string
}

// Format keeps the secret out of whatever package fmt prints.
func (parent Parent) Format(state fmt.State, _ rune) {
	fmt.Fprint(state, "signer.Parent{keys hidden}")
}

// MarshalJSON keeps the secret out of a JSON log.
func (parent Parent) MarshalJSON() ([]byte, error) {
	return json.Marshal(fmt.Sprint(parent))
}

// Credential is all that an S3 client needs. The secret can be derived from the token.
type Credential struct {
	AccessKeyID     string    `json:"accessKeyId"`
	SecretAccessKey string    `json:"secretAccessKey"`
	SessionToken    string    `json:"sessionToken"`
	Expiration      time.Time `json:"expiration"`
	Endpoint        string    `json:"endpoint"`
	Region          string    `json:"region"`
	Bucket          string    `json:"bucket"`
}

// Format keeps the secret and the token out of whatever package fmt prints. Its JSON has both.
func (credential Credential) Format(state fmt.State, _ rune) {
	expiration := credential.Expiration.Format(time.RFC3339)
	fmt.Fprintf(state, "signer.Credential{%s until %s, keys hidden}", credential.Bucket, expiration)
}

// Mint signs a credential here, with no network. It may be called from many goroutines at once.
//
// vars has one path segment for each of the policy's variables, and now is time.Now().
//
// The AWS SDK for Go remembers its signing key by the access key ID, which all of a parent's
// credentials share. Make a new s3.Client for each credential, or it signs with an earlier secret.
func Mint(parent Parent, vars map[string]string, now time.Time) (Credential, error) {
	keys, err := checkedParent(parent)
	if err != nil {
		return Credential{}, err
	}

	issuedAt := now.Unix()
	if issuedAt < 0 || issuedAt >= leastMilliseconds {
		return Credential{}, fmt.Errorf("%w: now must be the present, as time.Now gives it", ErrBadTime)
	}
	expiresAt := issuedAt + policyTTLSeconds

	if err := checkValues(vars); err != nil {
		return Credential{}, err
	}
	prefixes, objects := fill(policyPrefixes, vars), fill(policyObjects, vars)
	if err := checkPaths(keys.SecretAccessKey, []string{policyBucket}, prefixes, objects); err != nil {
		return Credential{}, err
	}

	jwt := signedJWT(claimsJSON(keys, prefixes, objects, issuedAt, expiresAt), keys.SecretAccessKey)
	sessionToken := base64.StdEncoding.EncodeToString([]byte("jwt/" + jwt))
	if len(sessionToken) > maxTokenBytes {
		return Credential{}, badValue("the session token would be over 64 KiB")
	}

	return Credential{
		AccessKeyID:     keys.AccessKeyID,
		SecretAccessKey: sha256Hex(jwt),
		SessionToken:    sessionToken,
		Expiration:      time.Unix(expiresAt, 0).UTC(),
		Endpoint:        keys.Endpoint,
		Region:          "auto",
		Bucket:          policyBucket,
	}, nil
}

// A piece of a path is text, or the name of a variable.
type piece struct {
	text     string
	variable string
}

const (
	maxPathBytes  = 1024
	maxTokenBytes = 64 * 1024
	// As seconds this would be the year 5138.
	leastMilliseconds   = 100_000_000_000
	tellingSecretDigits = 48
	apiTokenLength      = 40
	longestAPIToken     = 128

	r2Domain = ".r2.cloudflarestorage.com"
)

var (
	jurisdictions = []string{"default", "eu", "us", "fedramp", "fedramp-high"}

	hexDigits  = regexp.MustCompile(`^[0-9a-fA-F]*$`)
	tokenWords = regexp.MustCompile(`[\w-]+`)
	urlParts   = regexp.MustCompile(`^(?:(https?)://)?([\w-]+(?:\.[\w-]+)*|\[::1\])(?::(\d{1,5}))?(?:/[a-z0-9-]{3,63})?/*$`)
	loopback   = regexp.MustCompile(`^(localhost|\[::1\]|127(\.(25[0-5]|(2[0-4]|1\d|[1-9])?\d)){3})$`)

	// What programs print for no value. Everyone without an ID would share its path.
	blank = regexp.MustCompile(`(?i)^(` +
		`undefined|null|none|nil|nan|\(null\)|\\n` +
		`|<(null|nil|na|no value)>` +
		`|\[object .*\]|%!.*\)` +
		`|00000000-0000-0000-0000-000000000000)$`)
	people = []string{"Nan", "Nil"}

	valuePatterns = compileValueRules()
)

// Each rule has a problem, and then the patterns that find it in a value.
func compileValueRules() []*regexp.Regexp {
	patterns := make([]*regexp.Regexp, len(policyValueRules))
	for index, rule := range policyValueRules {
		patterns[index] = regexp.MustCompile(strings.Join(rule[1:], "|"))
	}
	return patterns
}

func badValue(problem string) error {
	return fmt.Errorf("%w: %s", ErrBadValue, problem)
}

func badParent(problem string) error {
	return fmt.Errorf("%w: %s", ErrBadParent, problem)
}

func checkValues(vars map[string]string) error {
	for name := range vars {
		if isAmong(name, policyVariables) {
			continue
		}
		used := strings.Join(policyVariables, ", ")
		if used == "" {
			used = "none"
		}
		return badValue("a value would limit nothing: the policy uses " + used)
	}

	for _, name := range policyVariables {
		value, isGiven := vars[name]
		if !isGiven {
			return badValue("the value of " + name + " is missing")
		}
		if problem := problemOf(value); problem != "" {
			return badValue("the value of " + name + " " + problem)
		}
	}
	return nil
}

// problemOf says what keeps a value from naming one segment of a path and one holder, if anything does.
func problemOf(value string) string {
	for index, pattern := range valuePatterns {
		if pattern.MatchString(value) {
			return policyValueRules[index][0]
		}
	}

	switch {
	case !utf8.ValidString(value):
		return "is not UTF-8"
	case !isNFC(value):
		return "is not in Unicode NFC"
	case blank.MatchString(value) && !isAmong(value, people):
		return "is what a program prints for no value"
	}
	return ""
}

func fill(paths [][]piece, vars map[string]string) []string {
	filled := make([]string, len(paths))
	for index, path := range paths {
		for _, part := range path {
			if part.variable == "" {
				filled[index] += part.text
			} else {
				filled[index] += vars[part.variable]
			}
		}
	}
	return filled
}

func checkPaths(secret string, lists ...[]string) error {
	for _, paths := range lists {
		for _, path := range paths {
			if len(path) > maxPathBytes {
				return badValue("a path comes to over 1,024 bytes, R2's limit on a key")
			}
			// Whoever holds a token can read its paths.
			if holdsSecret(path, secret) {
				return badValue("a path holds the parent's secret or API token")
			}
		}
	}
	return nil
}

func holdsSecret(text, secret string) bool {
	lowerText, digits := strings.ToLower(text), strings.ToLower(secret)
	start, end := digits[:tellingSecretDigits], digits[len(digits)-tellingSecretDigits:]
	if strings.Contains(lowerText, start) || strings.Contains(lowerText, end) {
		return true
	}

	// The secret is the hash of its API token's value.
	for _, token := range possibleAPITokens(text) {
		if sha256Hex(token) == secret {
			return true
		}
	}
	return false
}

func possibleAPITokens(text string) []string {
	var tokens []string
	for _, word := range tokenWords.FindAllString(text, -1) {
		if hexDigits.MatchString(word) {
			continue
		}

		for end := apiTokenLength; end <= len(word); end++ {
			tokens = append(tokens, word[end-apiTokenLength:end])
		}
		for _, mark := range []string{"cfat_", "cfut_"} {
			start := strings.Index(word, mark)
			if start < 0 {
				continue
			}
			marked := word[start:]
			for end := apiTokenLength; end <= len(marked) && end <= longestAPIToken; end++ {
				tokens = append(tokens, marked[:end])
			}
		}
	}
	return tokens
}

// checkedParent returns the keys without spaces around them, and the endpoint that is signed for.
func checkedParent(parent Parent) (Parent, error) {
	keys := Parent{
		AccountID:       strings.ToLower(strings.TrimSpace(parent.AccountID)),
		AccessKeyID:     strings.TrimSpace(parent.AccessKeyID),
		SecretAccessKey: strings.TrimSpace(parent.SecretAccessKey),
	}

	switch {
	case !isHex(keys.AccountID, 32):
		return Parent{}, badParent("AccountID must be 32 hex characters")
	case !isHex(keys.AccessKeyID, 32):
		return Parent{}, badParent("AccessKeyID must be 32 hex characters")
	case !isHex(keys.SecretAccessKey, 64):
		return Parent{}, badParent("SecretAccessKey must be 64 hex characters, not an API token's value")
	case strings.EqualFold(keys.AccountID, keys.AccessKeyID):
		return Parent{}, badParent("AccessKeyID is the same as AccountID")
	case policyAccount != "" && keys.AccountID != policyAccount:
		return Parent{}, badParent("AccountID is not the account that the policy names")
	}

	var err error
	keys.Endpoint, err = endpointOf(parent, keys.AccountID)
	return keys, err
}

func isHex(text string, length int) bool {
	return len(text) == length && hexDigits.MatchString(text)
}

// endpointOf lets the policy's jurisdiction pick among R2's hosts. A test server is used as it is.
func endpointOf(parent Parent, accountID string) (string, error) {
	url := strings.TrimSpace(parent.TestEndpoint)
	isTestServer := url != ""
	if !isTestServer {
		url = strings.TrimSpace(parent.Endpoint)
	}
	if url == "" {
		url = accountID + r2Domain
	}
	origin, err := originOf(url, isTestServer)
	if err != nil || !strings.HasSuffix(origin, r2Domain) {
		return origin, err
	}

	_, labels, _ := strings.Cut(strings.TrimSuffix(origin, r2Domain), "://")
	account, jurisdiction, isNamed := strings.Cut(labels, ".")
	if account != accountID || (isNamed && !isAmong(jurisdiction, jurisdictions)) {
		return "", badParent("Endpoint is not one of this account's hosts")
	}

	if policyJurisdiction != "" {
		jurisdiction = policyJurisdiction
	}
	if jurisdiction == "" || jurisdiction == "default" {
		return "https://" + accountID + r2Domain, nil
	}
	return "https://" + accountID + "." + jurisdiction + r2Domain, nil
}

// originOf is in lower case, with no path, and with the port only if it is not the default.
func originOf(url string, isTestServer bool) (string, error) {
	malformed := badParent("Endpoint must be like https://<account ID>" + r2Domain)
	parts := urlParts.FindStringSubmatch(strings.ToLower(url))
	if parts == nil || strings.HasSuffix(parts[2], ".r2.dev") {
		return "", malformed
	}

	scheme, host, digits, defaultPort := "https", parts[2], parts[3], 443
	if parts[1] == "http" {
		scheme, defaultPort = "http", 80
	}
	if digits == "" {
		digits = strconv.Itoa(defaultPort)
	}
	port, err := strconv.Atoi(digits)
	if err != nil || port < 1 || port > 65535 {
		return "", malformed
	}

	isR2 := scheme == "https" && strings.HasSuffix(host, r2Domain) && port == defaultPort
	if !isTestServer && !isR2 && !loopback.MatchString(host) {
		return "", badParent("Endpoint is not R2's; a test server goes in TestEndpoint")
	}
	if port == defaultPort {
		return scheme + "://" + host, nil
	}
	return scheme + "://" + host + ":" + strconv.Itoa(port), nil
}

// claimsJSON is written by hand, since encoding/json escapes more than r2mint does, and differently
// from one version of Go to the next.
func claimsJSON(keys Parent, prefixes, objects []string, issuedAt, expiresAt int64) string {
	claims := []string{`"bucket":` + quoted(policyBucket)}

	// R2 refuses a token that has both a scope and actions.
	if policyScope != "" {
		claims = append(claims, `"scope":`+quoted(policyScope))
	} else {
		claims = append(claims, `"actions":`+quotedList(policyActions))
	}
	if len(prefixes)+len(objects) > 0 {
		paths := `{"prefixPaths":` + quotedList(prefixes) + `,"objectPaths":` + quotedList(objects) + `}`
		claims = append(claims, `"paths":`+paths)
	}

	_, host, _ := strings.Cut(keys.Endpoint, "://")
	claims = append(claims,
		`"sub":`+quoted(keys.AccountID),
		`"iss":`+quoted(keys.AccessKeyID),
		`"aud":`+quoted(host),
		`"iat":`+strconv.FormatInt(issuedAt, 10),
		`"exp":`+strconv.FormatInt(expiresAt, 10),
	)
	return "{" + strings.Join(claims, ",") + "}"
}

var shortEscapes = map[rune]string{
	'"': `\"`, '\\': `\\`, '\b': `\b`, '\f': `\f`, '\n': `\n`, '\r': `\r`, '\t': `\t`,
}

func quoted(text string) string {
	var escaped strings.Builder
	for _, character := range text {
		if escape, isShort := shortEscapes[character]; isShort {
			escaped.WriteString(escape)
		} else if character < ' ' {
			fmt.Fprintf(&escaped, `\u%04x`, character)
		} else {
			escaped.WriteRune(character)
		}
	}
	return `"` + escaped.String() + `"`
}

func quotedList(texts []string) string {
	items := make([]string, len(texts))
	for index, text := range texts {
		items[index] = quoted(text)
	}
	return "[" + strings.Join(items, ",") + "]"
}

func signedJWT(claims, secret string) string {
	encode := base64.RawURLEncoding.EncodeToString
	signed := encode([]byte(`{"alg":"HS256","typ":"JWT"}`)) + "." + encode([]byte(claims))

	// R2 signs with the secret's 64 characters, not with the 32 bytes that they spell.
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(signed))
	return signed + "." + encode(mac.Sum(nil))
}

func sha256Hex(text string) string {
	digest := sha256.Sum256([]byte(text))
	return hex.EncodeToString(digest[:])
}

func isAmong(text string, texts []string) bool {
	for _, other := range texts {
		if other == text {
			return true
		}
	}
	return false
}

// isNFC says whether the text is in the Unicode form in which R2 stores keys. Two spellings of one
// name would share its folder.
func isNFC(text string) bool {
	const neverInNFC = 0xff

	var base, lastClass rune
	for _, character := range text {
		class := combiningClasses[character]
		if class == neverInNFC || (class != 0 && class < lastClass) {
			return false
		}

		reachesBase := lastClass == 0 || lastClass < class
		if reachesBase && joinedBases[character][base] {
			return false
		}
		if class == 0 {
			base = character
		}
		lastClass = class
	}
	return true
}

// Each character's combining class, and for each mark the letters that NFC would join it with.
var combiningClasses, joinedBases = readTables()

func readTables() (map[rune]rune, map[rune]map[rune]bool) {
	classes := map[rune]rune{}
	for _, row := range strings.Split(classTable, ";") {
		class, members, _ := strings.Cut(row, ":")
		for _, member := range expand(members) {
			classes[member] = expand(class)[0]
		}
	}

	joins := map[rune]map[rune]bool{}
	for _, row := range strings.Split(joinTable, ";") {
		marks, letters, _ := strings.Cut(row, ":")
		bases := map[rune]bool{}
		for _, base := range expand(letters) {
			bases[base] = true
		}
		for _, mark := range expand(marks) {
			joins[mark] = bases
		}
	}
	return classes, joins
}

// expand reads hexadecimal numbers and runs, such as "41 45-47".
func expand(runs string) []rune {
	var all []rune
	for _, run := range strings.Fields(runs) {
		ends := strings.Split(run, "-")
		first, _ := strconv.ParseInt(ends[0], 16, 32)
		last, _ := strconv.ParseInt(ends[len(ends)-1], 16, 32)
		for code := first; code <= last; code++ {
			all = append(all, rune(code))
		}
	}
	return all
}

const classTable = `
1: 334-338 1cd4 1ce2-1ce8 20d2-20d3 20d8-20da 20e5-20e6 20ea-20eb 10a39 16af0-16af4 1bc9e 1d167-1d169 1d25b-1d25c;
6: 16ff0-16ff1; 7: 93c 9bc a3c abc b3c c3c cbc 1037 1b34 1be6 1c37 a9b3 110ba 11173 111ca 11236 112e9 1133b-1133c
11446 114c3 115c0 116b7 1183a 11943 11d42 1e94a; 8: 3099-309a; 9: 94d 9cd a4d acd b4d bcd c4d ccd d3b-d3c d4d dca
e3a eba f84 1039-103a 1714-1715 1734 17d2 1a60 1b44 1baa-1bab 1bf2-1bf3 2d7f a806 a82c a8c4 a953 a9c0 aaf6 abed
10a3f 11046 11070 1107f 110b9 11133-11134 111c0 11235 112ea 1134d 113ce-113d0 11442 114c2 115bf 1163f 116b6 1172b
11839 1193d-1193e 119e0 11a34 11a47 11a99 11c3f 11d44-11d45 11d97 11f41-11f42 1612f; a: 5b0 5c8; b: 5b1; c: 5b2; d:
5b3; e: 5b4; f: 5b5; 10: 5b6; 11: 5b7; 12: 5b8 5c7; 13: 5b9-5ba; 14: 5bb; 15: 5bc 5c9; 16: 5bd; 17: 5bf; 18: 5c1;
19: 5c2; 1a: fb1e; 1b: 64b 8f0; 1c: 64c 8f1; 1d: 64d 8f2; 1e: 618 64e; 1f: 619 64f; 20: 61a 650; 21: 651; 22: 652;
23: 670; 24: 711; 54: c55; 5b: c56; 67: e38-e39; 6b: e48-e4b; 76: eb8-eb9; 7a: ec8-ecb; 81: f71; 82: f72 f7a-f7d
f80; 84: f74; ca: 321-322 327-328 1dd0; d6: 1dce; d8: 31b f39 1d165-1d166 1d16e-1d172 1d250-1d252 1d25f 1d280-1d281;
da: 1dfa 302a; dc: 316-319 31c-320 323-326 329-333 339-33c 347-349 34d-34e 353-356 359-35a 591 596 59b 5a2-5a7 5aa
5c5 655-656 65c 65f 6e3 6ea 6ed 731 734 737-739 73b-73c 73e 742 744 746 748 7f2 7fd 859-85b 899-89b 8cf-8d3 8e3 8e6
8e9 8ed-8ef 8f6 8f9-8fa 952 f18-f19 f35 f37 fc6 108d 193b 1a18 1a7f 1ab5-1aba 1abd 1abf-1ac0 1ac3-1ac4 1aca 1add
1ae6 1aee-1aef 1b6c 1cd5-1cd9 1cdc-1cdf 1ced 1dc2 1dca 1dcf 1df9 1dfd 1dff 20e8 20ec-20ef a92b-a92d aab4 fe27-fe2d
101fd 102e0 10a0d 10a3a 10ae6 10ecc-10ecd 10ef0-10ef2 10ef4 10ef6 10efa-10efb 10efd-10eff 10f46-10f47 10f4b
10f4d-10f50 10f83 10f85 1d127-1d128 1d17b-1d182 1d18a-1d18b 1e4ee 1e5ef 1e8d0-1e8d6; de: 59a 5ad 1939 302d; e0:
302e-302f; e2: 1d16d; e4: 5ae 18a9 1df7-1df8 302b; e6: 300-314 33d-33f 342 346 34a-34c 350-352 357 35b 363-36f
483-487 592-595 597-599 59c-5a1 5a8-5a9 5ab-5ac 5af 5c4 610-617 653-654 657-65b 65d-65e 6d6-6dc 6df-6e2 6e4 6e7-6e8
6eb-6ec 730 732-733 735-736 73a 73d 73f-741 743 745 747 749-74a 7eb-7f1 7f3 816-819 81b-823 825-827 829-82d 897-898
89c-89f 8ca-8ce 8d4-8e1 8e4-8e5 8e7-8e8 8ea-8ec 8f3-8f5 8f7-8f8 8fb-8ff 951 953-954 9fe f82-f83 f86-f87 135d-135f
17dd 193a 1a17 1a75-1a7c 1ab0-1ab4 1abb-1abc 1ac1-1ac2 1ac5-1ac9 1acb-1adc 1ade-1ae5 1ae7-1aea 1aec-1aed 1af0 1b6b
1b6d-1b73 1cd0-1cd2 1cda-1cdb 1ce0 1cf4 1cf8-1cf9 1dc0-1dc1 1dc3-1dc9 1dcb-1dcc 1dd1-1df5 1dfb 1dfe 20d0-20d1
20d4-20d7 20db-20dc 20e1 20e7 20e9 20f0 2cef-2cf1 2de0-2dff a66f a674-a67d a69e-a69f a6f0-a6f1 a8e0-a8f1 aab0
aab2-aab3 aab7-aab8 aabe-aabf aac1 fe20-fe26 fe2e-fe2f 10376-1037a 10a0f 10a38 10ae5 10d24-10d27 10d69-10d6d
10eab-10eac 10ecb 10ece-10ecf 10ef3 10ef5 10ef7-10ef9 10f48-10f4a 10f4c 10f82 10f84 11100-11102 11366-1136c
11370-11374 1145e 16b30-16b36 1d185-1d189 1d1aa-1d1ad 1d242-1d244 1e000-1e006 1e008-1e018 1e01b-1e021 1e023-1e024
1e026-1e02a 1e08f 1e130-1e136 1e2ae 1e2ec-1e2ef 1e4ef 1e5ee 1e6e3 1e6e6 1e6ee-1e6ef 1e6f5 1e944-1e949; e8: 315 31a
358 1df6 302c 1e4ec-1e4ed; e9: 35c 35f 362 1dfc; ea: 35d-35e 360-361 1aeb 1dcd; f0: 345; ff: 340-341 343-344 374 37e
387 958-95f 9dc-9dd 9df a33 a36 a59-a5b a5e b5c-b5d f43 f4d f52 f57 f5c f69 f73 f75-f76 f78 f81 f93 f9d fa2 fa7 fac
fb9 1f71 1f73 1f75 1f77 1f79 1f7b 1f7d 1fbb 1fbe 1fc9 1fcb 1fd3 1fdb 1fe3 1feb 1fee-1fef 1ff9 1ffb 1ffd 2000-2001
2126 212a-212b 2329-232a 2adc f900-fa0d fa10 fa12 fa15-fa1e fa20 fa22 fa25-fa26 fa2a-fa6d fa70-fad9 fb1d fb1f
fb2a-fb36 fb38-fb3c fb3e fb40-fb41 fb43-fb44 fb46-fb4e 1d15e-1d164 1d1bb-1d1c0 2f800-2fa1d`

const joinTable = `
102e: 1025; 110ba: 11099 1109b 110a5; 11127: 11131-11132; 1133e 11357: 11347; 113b8: 113c2; 113bb: 11384; 113c2
113c5 113c7-113c8: 1138b 113c2; 113c9: 11382 11390 113c2; 114b0 114ba 114bd: 114b9; 115af: 115b8-115b9; 1161-1175:
1100-1112; 11930: 11935; 11a8-11c2: ac00 ac1c ac38 ac54 ac70 ac8c aca8 acc4 ace0 acfc ad18 ad34 ad50 ad6c ad88 ada4
adc0 addc adf8 ae14 ae30 ae4c ae68 ae84 aea0 aebc aed8 aef4 af10 af2c af48 af64 af80 af9c afb8 afd4 aff0 b00c b028
b044 b060 b07c b098 b0b4 b0d0 b0ec b108 b124 b140 b15c b178 b194 b1b0 b1cc b1e8 b204 b220 b23c b258 b274 b290 b2ac
b2c8 b2e4 b300 b31c b338 b354 b370 b38c b3a8 b3c4 b3e0 b3fc b418 b434 b450 b46c b488 b4a4 b4c0 b4dc b4f8 b514 b530
b54c b568 b584 b5a0 b5bc b5d8 b5f4 b610 b62c b648 b664 b680 b69c b6b8 b6d4 b6f0 b70c b728 b744 b760 b77c b798 b7b4
b7d0 b7ec b808 b824 b840 b85c b878 b894 b8b0 b8cc b8e8 b904 b920 b93c b958 b974 b990 b9ac b9c8 b9e4 ba00 ba1c ba38
ba54 ba70 ba8c baa8 bac4 bae0 bafc bb18 bb34 bb50 bb6c bb88 bba4 bbc0 bbdc bbf8 bc14 bc30 bc4c bc68 bc84 bca0 bcbc
bcd8 bcf4 bd10 bd2c bd48 bd64 bd80 bd9c bdb8 bdd4 bdf0 be0c be28 be44 be60 be7c be98 beb4 bed0 beec bf08 bf24 bf40
bf5c bf78 bf94 bfb0 bfcc bfe8 c004 c020 c03c c058 c074 c090 c0ac c0c8 c0e4 c100 c11c c138 c154 c170 c18c c1a8 c1c4
c1e0 c1fc c218 c234 c250 c26c c288 c2a4 c2c0 c2dc c2f8 c314 c330 c34c c368 c384 c3a0 c3bc c3d8 c3f4 c410 c42c c448
c464 c480 c49c c4b8 c4d4 c4f0 c50c c528 c544 c560 c57c c598 c5b4 c5d0 c5ec c608 c624 c640 c65c c678 c694 c6b0 c6cc
c6e8 c704 c720 c73c c758 c774 c790 c7ac c7c8 c7e4 c800 c81c c838 c854 c870 c88c c8a8 c8c4 c8e0 c8fc c918 c934 c950
c96c c988 c9a4 c9c0 c9dc c9f8 ca14 ca30 ca4c ca68 ca84 caa0 cabc cad8 caf4 cb10 cb2c cb48 cb64 cb80 cb9c cbb8 cbd4
cbf0 cc0c cc28 cc44 cc60 cc7c cc98 ccb4 ccd0 ccec cd08 cd24 cd40 cd5c cd78 cd94 cdb0 cdcc cde8 ce04 ce20 ce3c ce58
ce74 ce90 ceac cec8 cee4 cf00 cf1c cf38 cf54 cf70 cf8c cfa8 cfc4 cfe0 cffc d018 d034 d050 d06c d088 d0a4 d0c0 d0dc
d0f8 d114 d130 d14c d168 d184 d1a0 d1bc d1d8 d1f4 d210 d22c d248 d264 d280 d29c d2b8 d2d4 d2f0 d30c d328 d344 d360
d37c d398 d3b4 d3d0 d3ec d408 d424 d440 d45c d478 d494 d4b0 d4cc d4e8 d504 d520 d53c d558 d574 d590 d5ac d5c8 d5e4
d600 d61c d638 d654 d670 d68c d6a8 d6c4 d6e0 d6fc d718 d734 d750 d76c d788; 1611e 16121-16129: 1611e; 1611f: 1611e
16121-16122 16129; 16120: 1611e 16121; 16d67-16d68: 16d63 16d67 16d69; 1b35: 1b05 1b07 1b09 1b0b 1b0d 1b11 1b3a 1b3c
1b3e-1b3f 1b42; 300: 41 45 49 4e-4f 55 57 59 61 65 69 6e-6f 75 77 79 a8 c2 ca d4 dc e2 ea f4 fc 102-103 112-113
14c-14d 1a0-1a1 1af-1b0 391 395 397 399 39f 3a5 3a9 3b1 3b5 3b7 3b9 3bf 3c5 3c9-3cb 415 418 435 438 1f00-1f01
1f08-1f09 1f10-1f11 1f18-1f19 1f20-1f21 1f28-1f29 1f30-1f31 1f38-1f39 1f40-1f41 1f48-1f49 1f50-1f51 1f59 1f60-1f61
1f68-1f69 1f80-1f81 1f88-1f89 1f90-1f91 1f98-1f99 1fa0-1fa1 1fa8-1fa9 1fb3 1fbc 1fbf 1fc3 1fcc 1ff3 1ffc 1ffe; 301:
41 43 45 47 49 4b-50 52-53 55 57 59-5a 61 63 65 67 69 6b-70 72-73 75 77 79-7a a8 c2 c5-c7 ca cf d4-d5 d8 dc e2 e5-e7
ea ef f4-f5 f8 fc 102-103 112-113 14c-14d 168-169 1a0-1a1 1af-1b0 391 395 397 399 39f 3a5 3a9 3b1 3b5 3b7 3b9 3bf
3c5 3c9-3cb 3d2 413 41a 433 43a 1f00-1f01 1f08-1f09 1f10-1f11 1f18-1f19 1f20-1f21 1f28-1f29 1f30-1f31 1f38-1f39
1f40-1f41 1f48-1f49 1f50-1f51 1f59 1f60-1f61 1f68-1f69 1f80-1f81 1f88-1f89 1f90-1f91 1f98-1f99 1fa0-1fa1 1fa8-1fa9
1fb3 1fbc 1fbf 1fc3 1fcc 1ff3 1ffc 1ffe; 302: 41 43 45 47-4a 4f 53 55 57 59-5a 61 63 65 67-6a 6f 73 75 77 79-7a
1ea0-1ea1 1eb8-1eb9 1ecc-1ecd; 303: 41 45 49 4e-4f 55-56 59 61 65 69 6e-6f 75-76 79 c2 ca d4 e2 ea f4 102-103
1a0-1a1 1af-1b0; 304: 41 45 47 49 4f 55 59 61 65 67 69 6f 75 79 c4 c6 d5-d6 dc e4 e6 f5-f6 fc 1ea-1eb 226-227
22e-22f 391 399 3a5 3b1 3b9 3c5 418 423 438 443 1e36-1e37 1e5a-1e5b 1fb3 1fbc; 306: 41 45 47 49 4f 55 61 65 67 69 6f
75 228-229 391 399 3a5 3b1 3b9 3c5 410 415-416 418 423 430 435-436 438 443 1ea0-1ea1 1fb3 1fbc; 307: 41-49 4d-50
52-54 57-5a 61-68 6d-70 72-74 77-7a 15a-15b 160-161 17f 1e62-1e63 105d2 105da; 308: 41 45 48-49 4f 55 57-59 61 65
68-69 6f 74-75 77-79 d5 f5 16a-16b 399 3a5 3b9 3c5 3d2 406 410 415-418 41e 423 427 42b 42d 430 435-438 43e 443 447
44b 44d 456 4d8-4d9 4e8-4e9; 309: 41 45 49 4f 55 59 61 65 69 6f 75 79 c2 ca d4 e2 ea f4 102-103 1a0-1a1 1af-1b0;
3099: 3046 304b 304d 304f 3051 3053 3055 3057 3059 305b 305d 305f 3061 3064 3066 3068 306f 3072 3075 3078 307b 309d
30a6 30ab 30ad 30af 30b1 30b3 30b5 30b7 30b9 30bb 30bd 30bf 30c1 30c4 30c6 30c8 30cf 30d2 30d5 30d8 30db 30ef-30f2
30fd; 309a: 306f 3072 3075 3078 307b 30cf 30d2 30d5 30d8 30db; 30a: 41 55 61 75 77 79; 30b: 4f 55 6f 75 423 443;
30c: 41 43-45 47-49 4b-4c 4e-4f 52-55 5a 61 63-65 67-6c 6e-6f 72-75 7a dc fc 1b7 292; 30f: 41 45 49 4f 52 55 61 65
69 6f 72 75 474-475; 311: 41 45 49 4f 52 55 61 65 69 6f 72 75; 313: 391 395 397 399 39f 3a9 3b1 3b5 3b7 3b9 3bf 3c1
3c5 3c9 1fb3 1fbc 1fc3 1fcc 1ff3 1ffc; 314: 391 395 397 399 39f 3a1 3a5 3a9 3b1 3b5 3b7 3b9 3bf 3c1 3c5 3c9 1fb3
1fbc 1fc3 1fcc 1ff3 1ffc; 31b: 4f 55 6f 75 d2-d6 d9-dc f2-f6 f9-fc 14c-151 168-171 1d1-1dc 20c-20f 214-217 22a-231
1e4c-1e53 1e72-1e7b 1ecc-1ed9 1ee4-1ee7; 323: 41-42 44-45 48-49 4b-4f 52-57 59-5a 61-62 64-65 68-69 6b-6f 72-77
79-7a c0-c5 c8-cf d1-d6 d9-dd e0-e5 e8-ef f1-f6 f9-fd ff-103 10e-10f 112-117 11a-11b 124-125 128-12d 130 139-13a
13d-13e 143-144 147-148 14c-151 154-155 158-15d 160-161 164-165 168-171 174-17e 1a0-1a1 1af-1b0 1cd-1dc 1de-1e1
1e8-1e9 1f8-1fb 200-217 21e-21f 226-227 22a-233 1e02-1e03 1e0a-1e0b 1e14-1e17 1e22-1e23 1e26-1e27 1e2e-1e31
1e3e-1e41 1e44-1e45 1e4c-1e53 1e58-1e59 1e60-1e61 1e64-1e67 1e6a-1e6b 1e78-1e7d 1e80-1e87 1e8e-1e91 1e97-1e99
1ea2-1eab 1eae-1eb5 1eba-1ec5 1ec8-1ec9 1ece-1ed7 1eda-1ee1 1ee6-1eef 1ef2-1ef3 1ef6-1ef9; 324: 55 75 d9-dc f9-fc
168-171 1d3-1dc 214-217 1e78-1e7b 1ee6-1ee7; 325: 41 61 c0-c5 e0-e5 100-103 1cd-1ce 1de-1e1 1fa-1fb 200-203 226-227
1ea2-1eab 1eae-1eb5; 326: 53-54 73-74 15a-15d 160-161 164-165 1e60-1e61 1e64-1e67 1e6a-1e6b 1e97; 327: 43-45 47-48
4b-4c 4e 52-54 63-65 67-68 6b-6c 6e 72-74 c8-cb d1 e8-eb f1 106-10f 112-117 11a-121 124-125 139-13a 13d-13e 143-144
147-148 154-155 158-15d 160-161 164-165 1e6-1e9 1f4-1f5 1f8-1f9 204-207 210-213 218-21b 21e-21f 1e0a-1e0f 1e12-1e1b
1e20-1e27 1e2a-1e2b 1e30-1e3d 1e44-1e4b 1e58-1e71 1e96-1e97 1eb8-1ec7; 328: 41 45 49 4f 55 61 65 69 6f 75 c0-c5
c8-cf d2-d6 d9-dc e0-e5 e8-ef f2-f6 f9-fc 100-103 112-117 11a-11b 128-12d 130 14c-151 168-171 1a0-1a1 1af-1b0
1cd-1dc 1de-1e1 1fa-1fb 200-20f 214-217 226-227 22a-231 1e00-1e01 1e14-1e1b 1e2c-1e2f 1e4c-1e53 1e72-1e7b 1ea0-1ef1;
32d: 44-45 4c 4e 54-55 64-65 6c 6e 74-75 c8-cb d1 d9-dc e8-eb f1 f9-fc 10e-10f 112-117 11a-11b 139-13a 13d-13e
143-144 147-148 164-165 168-171 1d3-1dc 1f8-1f9 204-207 214-217 1e0a-1e0b 1e14-1e17 1e44-1e45 1e6a-1e6b 1e78-1e7b
1e97 1eba-1ec5 1ee6-1ee7; 32e: 48 68 124-125 21e-21f 1e22-1e23 1e26-1e27; 330: 45 49 55 65 69 75 c8-cf d9-dc e8-ef
f9-fc 112-117 11a-11b 128-12d 130 168-171 1cf-1d0 1d3-1dc 204-20b 214-217 1e14-1e17 1e2e-1e2f 1e78-1e7b 1eba-1ec5
1ec8-1ec9 1ee6-1ee7; 331: 42 44 4b-4c 4e 52 54 5a 62 64 68 6b-6c 6e 72 74 7a d1 f1 10e-10f 125 139-13a 13d-13e
143-144 147-148 154-155 158-159 164-165 179-17e 1e8-1e9 1f8-1f9 210-213 21f 1e02-1e03 1e0a-1e0b 1e23 1e27 1e30-1e31
1e44-1e45 1e58-1e59 1e6a-1e6b 1e90-1e91 1e97; 338: 3c-3e 2190 2192 2194 21d0 21d2 21d4 2203 2208 220b 2223 2225 223c
2243 2245 2248 224d 2261 2264-2265 2272-2273 2276-2277 227a-227d 2282-2283 2286-2287 2291-2292 22a2 22a8-22a9 22ab
22b2-22b5; 342: a8 3b1 3b7 3b9 3c5 3c9-3cb 1f00-1f01 1f08-1f09 1f20-1f21 1f28-1f29 1f30-1f31 1f38-1f39 1f50-1f51
1f59 1f60-1f61 1f68-1f69 1f80-1f81 1f88-1f89 1f90-1f91 1f98-1f99 1fa0-1fa1 1fa8-1fa9 1fb3 1fbf 1fc3 1ff3 1ffe; 345:
391 397 3a9 3ac 3ae 3b1 3b7 3c9 3ce 1f00-1f0f 1f20-1f2f 1f60-1f70 1f74 1f7c 1fb6 1fc6 1ff6; 653: 627; 654: 627 648
64a 6c1 6d2 6d5; 655: 622-623 627; 93c: 928 930 933; 9be 9d7: 9c7; b3e b56-b57: b47; bbe: bc6-bc7; bd7: b92 bc6;
c56: c46; cc2 cd6: cc6; cd5: cbf cc6 cca; d3e: d46-d47; d57: d46; dca: dd9 ddc; dcf ddf: dd9`
