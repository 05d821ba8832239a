spring:
  autoconfigure.exclude:
    # There are keys, and no users.
    - org.springframework.boot.security.autoconfigure.UserDetailsServiceAutoConfiguration
    # ProblemValve and RequestMetrics take the place of these.
    - org.springframework.boot.webmvc.autoconfigure.error.ErrorMvcAutoConfiguration
    - org.springframework.boot.webmvc.autoconfigure.WebMvcObservationAutoConfiguration
    # TimedStore times the calls to Redis.
    - org.springframework.boot.data.redis.autoconfigure.observation.LettuceObservationAutoConfiguration
  security.filter.dispatcher-types: request
  mvc.publish-request-handled-events: false
  # Within the 30 seconds that Kubernetes allows by default.
  lifecycle.timeout-per-shutdown-phase: 20s

management:
  endpoints:
    access.default: none
    web:
      exposure.include: health, prometheus
      discovery.enabled: false
  endpoint:
    health:
      access: read-only
      probes.enabled: true
      show-details: when-authorized
    prometheus.access: read-only
  # An observation allocates a context and its tags for every request and every Redis command.
  observations.enable.all: false

logging.level:
  # At "info" it quotes a malformed header line, which may hold a key.
  org.apache.coyote.http11.Http11Processor: warn
