server:
  address: 127.0.0.1
  port: 8080
  shutdown: graceful
  max-http-request-header-size: 64KB
  tomcat:
    max-keep-alive-requests: -1

spring:
  application.name: bloomery
  main.banner-mode: "off"
  # These would read a body before the service does, and alter or swallow it.
  mvc.formcontent.filter.enabled: false
  servlet.multipart.enabled: false
  # Bodies name their own encoding, and Tomcat reads URLs as UTF-8.
  servlet.encoding.enabled: false
  config.import:
    - classpath:defaults/redis.yaml
    - classpath:defaults/peers.yaml
    - classpath:defaults/operations.yaml
    - classpath:defaults/overload.yaml
    - classpath:defaults/dashboard.yaml

springdoc:
  paths-to-match: /v1/**
  writer-with-order-by-keys: true
  default-produces-media-type: application/json
  swagger-ui.disable-swagger-default-url: true

logging.level:
  org.springdoc: error
