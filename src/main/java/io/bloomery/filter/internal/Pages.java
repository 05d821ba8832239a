package io.bloomery.filter.internal;

/**
 * How long arrays are cut into pages. G1 gives a large array whole regions, so one of half a region takes twice its size;
 * and before Java 21 it never moves one, so a half-empty heap may have no place for it. Pages change nothing that is
 * stored or answered.
 */
public final class Pages {
    private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();

    /** The region that G1 chooses for this heap. */
    private static final long REGION_BYTES =
            Math.max(1 << 20, Math.min(32 << 20, Long.highestOneBit(HEAP_BYTES / 1024 - 1)));

    /** The collector moves such a page like any object, and 31 of them fill a region. */
    private static final long SMALL_BYTES = REGION_BYTES / 32;

    /** A long array is faster in few pages, whose headers stay in the cache. This one wastes a region in 17. */
    private static final long LARGE_BYTES = 16 * REGION_BYTES;

    /** From here on, rounding up to regions adds about a tenth at most. */
    private static final long LARGE_FROM_BYTES = 12 * REGION_BYTES;

    /** Large pages stay where they are, so each must be a small share of the heap. */
    private static final boolean HAS_ROOM_FOR_LARGE = HEAP_BYTES / LARGE_BYTES >= 48;

    private Pages() {}

    /** The base-2 logarithm of the elements in a page. An element's size must be a power of two. */
    public static int shift(long length, int elementBytes) {
        boolean large = HAS_ROOM_FOR_LARGE && length * elementBytes >= LARGE_FROM_BYTES;
        return Long.numberOfTrailingZeros((large ? LARGE_BYTES : SMALL_BYTES) / elementBytes);
    }

    public static int count(long length, int shift) {
        return Math.toIntExact((length + (1L << shift) - 1) >>> shift);
    }

    /** The elements in a page: only the last may be short. */
    public static int length(long length, int shift, int page) {
        return (int) Math.min(1L << shift, length - ((long) page << shift));
    }
}
