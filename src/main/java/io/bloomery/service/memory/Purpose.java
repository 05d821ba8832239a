package io.bloomery.service.memory;

/** What a request holds memory for. It holds one amount for each, until its operation ends or as noted. */
public enum Purpose {
    /** A body read whole, as a JSON tree or a filter. Held until the request ends. */
    BODY,
    /** The answers. Held until the request ends, since a client may read them slowly. */
    REPLY,
    /** The one item being parsed. */
    PARSING,
    /** A batch, and its encoding for the log. */
    ITEMS,
    /** What a write may add to a filter. */
    GROWTH,
    /** Filters beside the replica: a new one being built, a merge's source, a table being decoded. */
    COPY,
    /** The messages of a reconciliation. */
    MESSAGES,
    /** A replica that is not yet resident. */
    LOADING,
    /** Entries of the log that are about to be applied. */
    CATCH_UP;

    boolean outlivesOperation() {
        return this == BODY || this == REPLY;
    }
}
