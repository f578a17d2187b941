<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.hedgerow</groupId>
    <artifactId>hedgerow</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>hedgerow-dispatcher</artifactId>
  <description>The server: frontends, routing, the worker pool, backends, discovery, reload, the admin port and the access log.</description>

  <dependencies>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-config</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-http</artifactId>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-prometheus</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-worker</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-test-support</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
