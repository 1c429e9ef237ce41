// Gives each case in cases.json to its signer, and prints what came of it.
// The test writes signers.go, which fills `signers` with one adapter for each package.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

type keys struct{ AccountID, AccessKeyID, SecretAccessKey, Endpoint, TestEndpoint string }

type adapter struct {
	mint                      func(keys, map[string]string, time.Time) (any, error)
	errBadValue, errBadParent error
}

var signers []adapter

// texts is false for what a map[string]string cannot hold. A caller formats a whole number itself.
func texts(raw json.RawMessage) (map[string]string, bool) {
	var members map[string]json.RawMessage
	if json.Unmarshal(raw, &members) != nil {
		return nil, false
	}

	values := map[string]string{}
	for name, member := range members {
		var text string
		if _, err := strconv.ParseInt(string(member), 10, 64); err == nil {
			text = string(member)
		} else if string(member) == `"\ud800"` {
			text = "\xed\xa0\x80"
		} else if !strings.HasPrefix(string(member), `"`) || json.Unmarshal(member, &text) != nil {
			return nil, false
		}
		values[name] = text
	}
	return values, true
}

func outcome(signer adapter, parent keys, raw json.RawMessage, now time.Time) any {
	values, areTexts := texts(raw)
	if !areTexts {
		return map[string]string{"refused": "BadValueError"}
	}

	credential, err := signer.mint(parent, values, now)
	isValue, isParent := errors.Is(err, signer.errBadValue), errors.Is(err, signer.errBadParent)
	switch {
	case err == nil:
		return credential
	case isValue && !isParent:
		return map[string]string{"refused": "BadValueError", "message": err.Error()}
	case isParent && !isValue:
		return map[string]string{"refused": "BadParentError", "message": err.Error()}
	}
	panic(err)
}

func main() {
	var cases []struct {
		Signer int
		Parent keys
		Values json.RawMessage
		Now    int64
	}
	text, err := os.ReadFile("cases.json")
	if err != nil || json.Unmarshal(text, &cases) != nil {
		panic("cannot read cases.json")
	}

	var results []any
	for _, one := range cases {
		now := time.Unix(one.Now, 999_000_000).In(time.FixedZone("east", 3600))
		results = append(results, outcome(signers[one.Signer], one.Parent, one.Values, now))
	}
	printed, err := json.Marshal(results)
	if err != nil {
		panic(err)
	}
	fmt.Printf("results: %s\n", printed)
}
