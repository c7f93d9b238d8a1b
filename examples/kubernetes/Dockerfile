# One image for the head, the workers, the autoscaler and the submitter. From locant's folder:
#
#   docker build --platform linux/amd64 -f examples/kubernetes/Dockerfile -t REGISTRY/locant:TAG .
FROM python:3.11-slim

# KubeRay before 1.6 probes its pods with wget. The bash that starts them is here already.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md /src/
COPY conf /src/conf
COPY engine /src/engine
COPY instances /src/instances
COPY solvers /src/solvers
# ray[default] has the job server and the health checks. For GIS files, install '/src[geo]'.
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src 'ray[default]'

# Code is kept by processor, so name one that the builder and every node can stand in for.
ENV LOCANT_CACHE=/opt/locant NUMBA_CPU_NAME=x86-64-v3 NUMBA_CPU_FEATURES=""
ENV RAY_USAGE_STATS_ENABLED=0
RUN useradd --create-home --uid 1000 locant && install -d -o locant "$LOCANT_CACHE"
# By number, since Kubernetes cannot tell from a name that the user is not root.
USER 1000
WORKDIR /home/locant
RUN locant compile
