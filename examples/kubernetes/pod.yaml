# The gateway as a sidecar, from Kubernetes 1.29 on. Push the image to your own registry, and make the secret:
#
#   kubectl create secret generic r2mint --from-file policy.toml --from-file parent.env
#
# The gateway listens beyond loopback only because probes come from outside the pod.
# Give it no liveness probe, since a restart does not fix a revoked parent.
# Leave shareProcessNamespace off, so that the service cannot see the sidecar.
# A changed secret takes a minute or two to reach the pod. Let it arrive before you revoke the old parent.
#
# The tests check this against Kubernetes' schema, and run its commands and probes under bubblewrap, not in a cluster.
apiVersion: v1
kind: Pod
metadata:
  name: backup
spec:
  restartPolicy: Never
  terminationGracePeriodSeconds: 300
  securityContext: {runAsUser: 65532, runAsGroup: 65532, runAsNonRoot: true}
  volumes:
    - {name: r2mint, secret: {secretName: r2mint}}
    - {name: keys, emptyDir: {medium: Memory}}

  initContainers:
    - name: r2
      image: localhost/r2mint:0.2.0
      restartPolicy: Always
      args: [serve, /etc/r2mint/policy.toml, --env-file, /etc/r2mint/parent.env, --keys, /run/r2mint/keys.env, --log, "-",
             --listen, "0.0.0.0:9020", --plain-http]
      env:
        - {name: R2MINT_HISTORY, value: "off"}
      securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
      volumeMounts:
        - {name: r2mint, mountPath: /etc/r2mint, readOnly: true}
        - {name: keys, mountPath: /run/r2mint}
      startupProbe: {httpGet: {path: /_health, port: 9020}, periodSeconds: 1, failureThreshold: 30}
      readinessProbe: {httpGet: {path: /_health, port: 9020}}

  containers:
    - name: app
      image: amazon/aws-cli
      command: [sh, -c, 'set -a; . /run/r2mint/keys.env; exec "$@"', sh]
      args: [aws, s3, ls, "s3://backups/nightly/"]
      volumeMounts:
        - {name: keys, mountPath: /run/r2mint, readOnly: true}
