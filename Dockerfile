# Any base with Python 3.11 or later, and its venv module, will do.
ARG BASE=python:3.13-slim

FROM ${BASE} AS build
# Kernels for a generic processor load wherever the image runs.
ENV NUMBA_CPU_NAME=generic
ARG EXTRAS=""
COPY . /source
RUN python3 -m venv /opt/stcli \
 && /opt/stcli/bin/pip install --no-cache-dir --constraint /source/constraints.txt "/source${EXTRAS}"
WORKDIR /tmp/compile
RUN /opt/stcli/bin/python /source/deploy/compile_kernels.py \
 && install /source/deploy/every-day /opt/stcli/bin/ \
 && /opt/stcli/bin/pip uninstall --yes pip \
 && chmod -R a+rX /opt/stcli

FROM ${BASE}
COPY --from=build /opt/stcli /opt/stcli
RUN install -d -m 1777 /data
ENV PATH=/opt/stcli/bin:$PATH NUMBA_CPU_NAME=generic PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["stcli"]
CMD ["--help"]
