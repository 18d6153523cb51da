# The claim stcli-job holds stcli.toml, inbox/, and what the runs write. See docs/operations.md.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: stcli
spec:
  schedule: "0 2 * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      podFailurePolicy:
        rules:
          # Bad input and files set aside need a person, not another try.
          - action: FailJob
            onExitCodes: { containerName: stcli, operator: In, values: [2, 4] }
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
          containers:
            - name: stcli
              image: stcli  # As pushed to your own registry.
              args: [run, stcli.toml, --log-format, json]
              resources:
                limits: { cpu: "2", memory: 4Gi }
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: job, mountPath: /data }
          volumes:
            - name: job
              persistentVolumeClaim: { claimName: stcli-job }
