<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.hedgerow</groupId>
    <artifactId>hedgerow</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>hedgerow-config</artifactId>
  <description>Reads scenarios and flags: YAML with line numbers, units, workers, policies and routes.</description>

  <dependencies>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-common</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-wire</artifactId>
    </dependency>
    <dependency>
      <groupId>org.snakeyaml</groupId>
      <artifactId>snakeyaml-engine</artifactId>
    </dependency>
    <dependency>
      <groupId>com.networknt</groupId>
      <artifactId>json-schema-validator</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
