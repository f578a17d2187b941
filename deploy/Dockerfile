# From the project's root: docker build -f deploy/Dockerfile -t hedgerow .
# As an HTTP proxy:
#   docker run -p 8080:8080 hedgerow dispatcher --http=0.0.0.0:8080 --backend=http://a:9000 --backend=http://b:9000
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 mvn --batch-mode --quiet -Dlauncher package

FROM eclipse-temurin:17-jre
# For health checks.
RUN apt-get update && apt-get install -y --no-install-recommends curl && rm -rf /var/lib/apt/lists/*
COPY --from=build /src/cli/src/dist/bin/hedgerow /opt/hedgerow/bin/hedgerow
COPY --from=build /src/cli/target/launcher/hedgerow.jar /opt/hedgerow/lib/hedgerow.jar
COPY --from=build /src/cli/src/dist/bin/hedgerow-archive-classes /opt/hedgerow/bin/hedgerow-archive-classes
# The archive fits only the Java that made it, so it is made in this stage.
RUN /opt/hedgerow/bin/hedgerow-archive-classes
ENV PATH=/opt/hedgerow/bin:$PATH
# Half of the container's memory is left for network buffers and the JVM itself.
ENV JAVA_TOOL_OPTIONS="-XX:MaxRAMPercentage=50 -XX:+ExitOnOutOfMemoryError"
USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["/opt/hedgerow/bin/hedgerow"]
CMD ["--help"]
