# The gateway beside a service. Put policy.toml and parent.env in a folder `r2mint` that user 65532 can read.
# The folder is mounted, because a mount of one file would not show its replacement.
#
# The two containers share their loopback, so nothing else can reach the gateway. Only the owner can read the keys,
# so both run as one user. For a service on a network of its own, add --listen 0.0.0.0:9020 with TLS, and change
# the endpoints in the keys file to the name `r2`.
#
# The tests run both containers' commands under bubblewrap, not Docker.
services:
  r2:
    image: localhost/r2mint:0.2.0
    command: [serve, /etc/r2mint/policy.toml, --env-file, /etc/r2mint/parent.env, --keys, /run/r2mint/keys.env, --log, "-"]
    environment:
      R2MINT_HISTORY: "off"
    volumes:
      - ./r2mint:/etc/r2mint:ro
      - keys:/run/r2mint
    read_only: true
    stop_grace_period: 5m

  app:
    image: amazon/aws-cli
    user: "65532"
    network_mode: service:r2
    volumes:
      - keys:/run/r2mint:ro
    entrypoint: [sh, -c, 'until [ -s /run/r2mint/keys.env ]; do sleep 1; done; set -a; . /run/r2mint/keys.env; exec "$$@"', sh]
    command: [aws, s3, ls, "s3://backups/nightly/"]

volumes:
  keys:
