# A sweep on a Ray cluster that KubeRay starts, scales and removes. Build and push the Dockerfile
# beside this file, fill in REGISTRY, TAG and BUCKET, and then:
#
#   kubectl create secret generic locant-s3 --from-env-file=FILE
#   kubectl apply -f examples/kubernetes/rayjob.yaml
#
# FILE sets AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: locant-sweep
spec:
  # Bash reads this line, so quote 'seed=range(9)', or an `out` with & in it.
  entrypoint: locant sweep +experiment=demo ray.address=auto out=s3://BUCKET/demo
  # A retry has a new cluster and the same `out`, so it does only the runs that are missing.
  backoffLimit: 3
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 60
  rayClusterSpec:
    rayVersion: "2.61.0"
    # Ray's ports let anyone who reaches them run code. KubeRay makes the token and hands it out.
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    autoscalerOptions:
      version: v2
      idleTimeoutSeconds: 60
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # the driver runs here, and no run should slow it
        disable-usage-stats: "true"
      template:
        spec:
          securityContext:
            runAsNonRoot: true
          # A retry is refused while the last driver lives, which it may through the grace period.
          terminationGracePeriodSeconds: 10
          initContainers:
            - name: outwait-driver
              image: &image REGISTRY/locant:TAG
              command: [sleep, "10"]
              resources:
                requests: &init {cpu: 100m, memory: 64Mi}
                limits: *init
          containers:
            - name: head
              image: *image
              # Only the driver opens `out`, so the workers get no keys.
              envFrom:
                - secretRef:
                    name: locant-s3
              resources:
                requests: &head {cpu: "2", memory: 8Gi}
                limits: *head
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 16
        rayStartParams: {}
        template:
          spec:
            securityContext:
              runAsNonRoot: true
            containers:
              - name: worker
                image: *image
                env:
                  # At Ray's own low priority, any other busy process takes a run's core.
                  - name: RAY_worker_niceness
                    value: "0"
                # Ray counts the limit's cores. With a lower request, runs on a time budget would
                # get less than a core each on a busy node.
                resources:
                  requests: &worker {cpu: "4", memory: 8Gi}
                  limits: *worker
