# One image for every node of a cluster, and for the command. See docs/deployment.md.
FROM python:3.11-slim-bookworm AS base

FROM base AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
WORKDIR /source
COPY . .
ENV PIP_CONSTRAINT=/source/requirements.lock PIP_BUILD_CONSTRAINT=/source/requirements.lock
# KubeRay's health probes ask Ray's dashboard agent, which comes with the `default` extra.
RUN pip wheel --no-cache-dir --wheel-dir /wheels . "ray[default]==2.61.0"

FROM base
# KubeRay's probes run wget, and Ray's launcher copies files in with rsync.
RUN apt-get update && apt-get install --yes --no-install-recommends rsync wget \
    && rm -rf /var/lib/apt/lists/*
# Into /usr/local, because KubeRay and the launcher use login shells, which reset PATH.
RUN --mount=from=build,source=/wheels,target=/wheels \
    pip install --no-cache-dir --no-index /wheels/*.whl
RUN useradd --create-home --uid 1000 strikebook && install -d -o strikebook -g strikebook /data

USER 1000
ENV HOME=/home/strikebook \
    RAY_AUTH_MODE=token \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/
# Without this file, Ray probes cloud metadata addresses even with usage statistics off.
RUN echo "max_workers: 0" > "$HOME/ray_bootstrap_config.yaml"
VOLUME /data
WORKDIR /data
CMD ["strikebook", "--help"]
