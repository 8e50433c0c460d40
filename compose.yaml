# Alone:       docker compose up --detach
# With Redis:  DISCSYN_REDIS_URL=redis://redis docker compose --profile redis up --detach
services:
  discsyn:
    build: .
    image: discsyn
    pull_policy: never  # a registry's image of that name would be someone else's
    ports:
      - "${DISCSYN_PUBLISH:-8050}:8050"
    environment:
      - DISCSYN_WORKERS
      - DISCSYN_URL_PREFIX
      - DISCSYN_CACHE_MB
      - DISCSYN_REDIS_URL
      - DISCSYN_LESSONS
      - DISCSYN_EMBED_FROM
      - DISCSYN_SHORT_JOBS
      - DISCSYN_LONG_JOBS
      - DISCSYN_MAX_SECONDS
      - DISCSYN_MAX_POINTS
      - DISCSYN_UPLOAD_MB
      - DISCSYN_WARM
      - DISCSYN_LOG_LEVEL
    read_only: true
    tmpfs:
      - /tmp:size=512m,mode=1777
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    logging: &rotated
      driver: json-file
      options: { max-size: 10m, max-file: "3" }

  redis:
    profiles: [redis]
    image: redis:7-alpine
    command: [redis-server, --save, ""]
    read_only: true
    restart: unless-stopped
    logging: *rotated
