// What JSON cannot carry to the signer of user-folder.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"example/signer"
)

func check(what string, isSo bool) {
	if !isSo {
		panic(what)
	}
}

func main() {
	secret := strings.Repeat("c", 64)
	parent := signer.Parent{AccountID: strings.Repeat("a", 32), AccessKeyID: strings.Repeat("b", 32), SecretAccessKey: secret}
	user := func(id string) map[string]string { return map[string]string{"user": id} }

	var noID *string
	claims := map[string]any{}
	for _, vars := range []map[string]string{nil, user(fmt.Sprint(noID)), user(fmt.Sprintf("%s", claims["id"])), user("\xff")} {
		credential, err := signer.Mint(parent, vars, time.Now())
		check("a value", errors.Is(err, signer.ErrBadValue) && credential == signer.Credential{})
	}
	for _, now := range []time.Time{{}, time.Unix(time.Now().UnixMilli(), 0)} {
		_, err := signer.Mint(parent, user("42"), now)
		check("a time", errors.Is(err, signer.ErrBadTime) && !errors.Is(err, signer.ErrBadValue))
	}
	_, err := signer.Mint(signer.Parent{}, user("42"), time.Now())
	check("a parent", errors.Is(err, signer.ErrBadParent))

	credential, err := signer.Mint(parent, user("42"), time.Now())
	check("a good case", err == nil && credential.Expiration.After(time.Now()))

	asJSON, err := json.Marshal(struct{ Parent signer.Parent }{parent})
	logged := fmt.Sprintf("%v %+v %#v %s %+v %s", parent, &parent, parent, []signer.Parent{parent}, credential, asJSON)
	for _, hidden := range []string{secret, credential.SecretAccessKey, credential.SessionToken} {
		check("a log line", err == nil && !strings.Contains(logged, hidden))
	}
	fmt.Println("all refused")
}
