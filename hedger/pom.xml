<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.hedgerow</groupId>
    <artifactId>hedgerow</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>hedgerow-hedger</artifactId>
  <description>Hedging inside a Java program, with no proxy.</description>

  <properties>
    <library.phase>install</library.phase>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-core</artifactId>
    </dependency>
    <dependency>
      <!-- Only HedgerMeters uses it. -->
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
