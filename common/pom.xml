<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.hedgerow</groupId>
    <artifactId>hedgerow</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>hedgerow-common</artifactId>
  <description>What the dispatcher and the lab both need: text files, record files and the theme of their pages.</description>

  <dependencies>
    <dependency>
      <groupId>dev.hedgerow</groupId>
      <artifactId>hedgerow-core</artifactId>
    </dependency>
    <dependency>
      <groupId>org.webjars.npm</groupId>
      <artifactId>echarts</artifactId>
      <exclusions>
        <!-- The bundle that pages use has its dependencies inside. -->
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
