# The local R2 beside an app's tests: docker compose run tests
services:
  r2:
    image: localhost/r2mint:0.2.0
    command: [dev, --listen, "127.0.0.1:9030", --dir, /var/lib/r2mint/r2, --keys, /run/r2mint/keys.env]
    volumes:
      - keys:/run/r2mint

  tests:
    image: node:22
    # Only the image's user can read the keys, and the two containers share their loopback.
    user: "65532"
    network_mode: service:r2
    working_dir: /app
    volumes:
      - .:/app:ro
      - keys:/run/r2mint:ro
    entrypoint: [sh, -c, 'until [ -s /run/r2mint/keys.env ]; do sleep 1; done; set -a; . /run/r2mint/keys.env; exec "$$@"', sh]
    command: [node, --test, mint.test.mjs]

volumes:
  keys:
