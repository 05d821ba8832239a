package io.bloomery.web.access;

import static org.springframework.http.HttpMethod.POST;

import jakarta.servlet.http.HttpServletRequest;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.security.authorization.AuthorizationManager;
import org.springframework.security.web.access.intercept.RequestMatcherDelegatingAuthorizationManager;
import org.springframework.security.web.servlet.util.matcher.PathPatternRequestMatcher;
import org.springframework.security.web.util.matcher.AndRequestMatcher;
import org.springframework.security.web.util.matcher.OrRequestMatcher;
import org.springframework.security.web.util.matcher.RequestMatcher;

/** What each request needs: no key, any key or a full one. Whatever is not listed needs a full one. */
final class Rules {
    static final RequestMatcher API = request -> request.getServletPath().startsWith("/v1/");
    static final RequestMatcher DASHBOARD = paths(null, "/", "/index.html", "/assets/**", "/webjars/**");

    private static final RequestMatcher API_DOCS =
            paths(null, "/swagger-ui.html", "/swagger-ui/**", "/v3/api-docs/**", "/v3/api-docs.yaml");
    private static final RequestMatcher PROBES =
            paths(null, "/actuator/health", "/actuator/health/liveness", "/actuator/health/readiness");
    private static final RequestMatcher GET_OR_HEAD =
            request -> request.getMethod().equals("GET") || request.getMethod().equals("HEAD");
    private static final RequestMatcher READING_POSTS = paths(
            POST, "/v1/filters/{name}/query", "/v1/filters/{name}/sync", "/v1/filters/{name}/reconcile", "/v1/advice");

    private Rules() {}

    static AuthorizationManager<HttpServletRequest> manager() {
        RequestMatcher open = new AndRequestMatcher(
                GET_OR_HEAD, request -> !API.matches(request), new OrRequestMatcher(PROBES, DASHBOARD, API_DOCS));
        // A full key may do anything, so its requests are spared the matching of paths.
        return RequestMatcherDelegatingAuthorizationManager.builder()
                .requestMatchers(request -> Access.mayWrite(), open)
                .permitAll()
                .requestMatchers(GET_OR_HEAD, READING_POSTS)
                .hasAuthority(Access.READ)
                .anyRequest()
                .hasAuthority(Access.WRITE)
                .build();
    }

    private static RequestMatcher paths(@Nullable HttpMethod method, String... patterns) {
        return new OrRequestMatcher(Stream.of(patterns)
                .<RequestMatcher>map(pattern -> PathPatternRequestMatcher.pathPattern(method, pattern))
                .toList());
    }
}
