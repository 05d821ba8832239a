package io.bloomery.bench.library;

import java.util.List;

/** A filter under measurement, given keys as bytes so that hashing is part of its time. */
interface Contender {
    /** Inserts a batch, or notes it if the filter is built from all its keys at once. */
    void insert(List<byte[]> keys);

    /** Ends the filling. */
    default void seal() {}

    boolean[] query(List<byte[]> keys);

    /** False for the floor, which must not pay for making them. */
    default boolean readsKeys() {
        return true;
    }

    long bits();
}
