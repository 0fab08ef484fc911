# After `make dist`. The base needs a glibc at least as new as that of the machine that ran it.
ARG BASE=debian:12-slim
FROM ${BASE}
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/*
COPY target/dist/captchapool-cpu/licences/programs /usr/local/share/licences/programs
COPY target/dist/captchapool-cpu/bin/captchapool-gateway /usr/local/bin/
USER 65532:65532
ENTRYPOINT ["captchapool-gateway"]
# To serve, pass `--store` or `--file`, `--keys`, and `--listen=0.0.0.0:8080`.
CMD ["serve", "--help"]
