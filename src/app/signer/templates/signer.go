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
	"unicode"
	"unicode/utf8"
)

// BEGIN POLICY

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
	// Endpoint may name a jurisdiction's host or a test server. If empty, it is the account's own host.
	Endpoint string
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
)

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

// problemOf says what keeps a value from being one segment of a path, if anything does.
func problemOf(value string) string {
	switch {
	case !utf8.ValidString(value):
		return "is not UTF-8"
	case strings.TrimSpace(value) == "":
		return "is empty"
	case value == "." || value == "..":
		return "is . or .."
	case strings.Contains(value, "/"):
		return "holds a /"
	case strings.IndexFunc(value, unicode.IsControl) >= 0:
		return "holds a control character"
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
	}

	var err error
	keys.Endpoint, err = endpointOf(strings.TrimSpace(parent.Endpoint), keys.AccountID)
	return keys, err
}

func isHex(text string, length int) bool {
	return len(text) == length && hexDigits.MatchString(text)
}

// endpointOf lets the policy's jurisdiction pick among R2's hosts. A test server is used as it is.
func endpointOf(url, accountID string) (string, error) {
	if url == "" {
		url = accountID + r2Domain
	}
	origin, err := originOf(url)
	if err != nil || !strings.HasSuffix(origin, r2Domain) {
		return origin, err
	}

	labels := strings.TrimSuffix(strings.TrimPrefix(origin, "https://"), r2Domain)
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
func originOf(url string) (string, error) {
	malformed := badParent("Endpoint must be like https://<account ID>" + r2Domain)
	parts := urlParts.FindStringSubmatch(strings.ToLower(url))
	if parts == nil || strings.HasSuffix(parts[2], ".r2.dev") {
		return "", malformed
	}

	scheme, host, digits, defaultPort := "https", parts[2], parts[3], 443
	if parts[1] == "http" {
		scheme, defaultPort = "http", 80
	}
	if scheme == "http" && !loopback.MatchString(host) {
		return "", badParent("Endpoint may use plain http only on loopback")
	}
	if digits == "" {
		return scheme + "://" + host, nil
	}

	port, err := strconv.Atoi(digits)
	if err != nil || port < 1 || port > 65535 {
		return "", malformed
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
