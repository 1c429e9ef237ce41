// Reads two users' objects with the AWS SDK, in three ways. The test adds the manual's newClient.
package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"example/signer"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

func main() {
	parent := signer.Parent{
		AccountID:       os.Getenv("R2_ACCOUNT_ID"),
		AccessKeyID:     os.Getenv("R2_PARENT_ACCESS_KEY_ID"),
		SecretAccessKey: os.Getenv("R2_PARENT_SECRET_ACCESS_KEY"),
		Endpoint:        os.Getenv("R2_ENDPOINT"),
	}

	var user string
	config := aws.Config{
		Region: "auto",
		EndpointResolverWithOptions: aws.EndpointResolverWithOptionsFunc(func(string, string, ...any) (aws.Endpoint, error) {
			return aws.Endpoint{URL: parent.Endpoint, HostnameImmutable: true, SigningRegion: "auto"}, nil
		}),
		Credentials: aws.CredentialsProviderFunc(func(context.Context) (aws.Credentials, error) {
			minted, err := signer.Mint(parent, map[string]string{"user": user}, time.Now())
			return aws.Credentials{
				AccessKeyID: minted.AccessKeyID, SecretAccessKey: minted.SecretAccessKey, SessionToken: minted.SessionToken,
			}, err
		}),
	}

	kept, fixed := s3.NewFromConfig(config), newClient(config)
	for _, user = range []string{"1", "2"} {
		object := &s3.HeadObjectInput{Bucket: aws.String("uploads"), Key: aws.String("users/" + user + "/a b.txt")}
		works := func(client *s3.Client) bool {
			_, err := client.HeadObject(context.Background(), object)
			return err == nil
		}
		fmt.Printf("kept %t, new %t, fixed %t\n", works(kept), works(s3.NewFromConfig(config)), works(fixed))
	}
}
