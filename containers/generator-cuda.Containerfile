# After `make dist GPU=1`. The base needs a glibc at least as new as that of the machine that ran it.
ARG BASE=debian:12-slim
FROM ${BASE}
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates espeak-ng ffmpeg libgomp1 \
    && rm -rf /var/lib/apt/lists/*
COPY target/dist/captchapool-cuda/lib /usr/local/lib
COPY target/dist/captchapool-cuda/licences /usr/local/share/licences
COPY target/dist/captchapool-cuda/bin/captchapool-generator /usr/local/bin/
# CUDA's own libraries are copied above. The node provides the driver's, and NVML among them.
ENV NVIDIA_DRIVER_CAPABILITIES=compute,utility LD_LIBRARY_PATH=/usr/local/nvidia/lib64
USER 65532:65532
ENTRYPOINT ["captchapool-generator"]
