#!/bin/sh
# Runs a coding agent, or a script that you do not trust, under bubblewrap. It sees only the system's programs and
# the folder `work`. All that it has of R2 is the gateway's keys, and it cannot reach the log of its requests.
#
# The network is shared, since that is how the gateway is reached. So the command can send what it reads anywhere,
# and can reach abstract sockets, such as X11's, or that of an old D-Bus and the keychain behind it.
# It also keeps your other environment variables.

r2mint exec example:browse-folder --gateway --log requests.jsonl -- \
  bwrap --unshare-all --share-net --cap-drop ALL --die-with-parent --new-session \
    --ro-bind /usr /usr --symlink usr/bin /bin --symlink usr/lib /lib --symlink usr/lib64 /lib64 \
    --ro-bind /etc/ssl /etc/ssl --ro-bind-try /etc/resolv.conf /etc/resolv.conf --ro-bind-try /etc/hosts /etc/hosts \
    --proc /proc --dev /dev --tmpfs /tmp --bind work /work --chdir /work --setenv HOME /work \
    ./agent.sh
