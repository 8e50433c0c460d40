FROM python:3.11-slim-bookworm

ENV PYTHONDONTWRITEBYTECODE=1 \
    PYTHONUNBUFFERED=1 \
    DISCSYN_HOST=0.0.0.0

WORKDIR /app
COPY requirements.txt ./
RUN pip install --no-cache-dir --requirement requirements.txt

COPY app.py gunicorn.conf.py ./
COPY deploy/start deploy/healthcheck.py deploy/
COPY assets assets/
COPY components components/
COPY discsyn discsyn/
RUN NUMBA_CACHE_DIR=kernels python -c "from components.server.warm import compile_kernels; compile_kernels()" \
    && chmod -R a+rX .

USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=120s CMD ["python", "deploy/healthcheck.py"]
CMD ["sh", "deploy/start"]
