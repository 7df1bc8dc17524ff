FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/gridpost \
    && /opt/gridpost/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim-bookworm
# For `gridpost backup`. A newer pg_dump's backup may not restore into compose.yaml's server.
RUN apt-get update && apt-get install --yes --no-install-recommends postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/* && useradd --create-home gridpost
COPY --from=build /opt/gridpost /opt/gridpost
ENV PATH=/opt/gridpost/bin:$PATH GRIDPOST_HOME=/home/gridpost/home GRIDPOST_LOG_FORMAT=json
USER gridpost
RUN mkdir -m 700 $GRIDPOST_HOME
EXPOSE 8000
CMD ["gridpost", "serve", "--host", "0.0.0.0"]
