package io.bloomery.web;

import jakarta.servlet.http.HttpServletRequest;

/** The parts of {@code /v1/filters/{name}/{action}}, unchecked. Both are empty for any other path. */
record FilterPath(String name, String action) {
    static final String PREFIX = "/v1/filters/";

    private static final FilterPath OTHER = new FilterPath("", "");

    static FilterPath of(HttpServletRequest request) {
        String path = request.getServletPath();
        int slash = path.startsWith(PREFIX) ? path.indexOf('/', PREFIX.length()) : -1;
        return slash < 0 ? OTHER : new FilterPath(path.substring(PREFIX.length(), slash), path.substring(slash + 1));
    }

    /** Whether the route may take minutes. */
    boolean isTransfer() {
        return switch (action) {
            case "load", "build", "snapshot", "merge", "reconcile" -> true;
            default -> false;
        };
    }
}
