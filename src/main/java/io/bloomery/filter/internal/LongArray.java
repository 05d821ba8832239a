package io.bloomery.filter.internal;

import java.util.Arrays;
import java.util.stream.LongStream;

/** A {@code long[]} in {@link Pages}, for whatever grows with a filter's size. */
public final class LongArray {
    private final int length;
    private final int shift;
    private final int mask;
    private final long[][] pages;

    public LongArray(long length) {
        this.length = Math.toIntExact(length);
        this.shift = Pages.shift(length, Long.BYTES);
        this.mask = (1 << shift) - 1;
        this.pages = new long[Pages.count(length, shift)][];
        Arrays.setAll(pages, page -> new long[Pages.length(length, shift, page)]);
    }

    public int length() {
        return length;
    }

    public long sizeBytes() {
        return (long) length * Long.BYTES;
    }

    public long get(int index) {
        return pages[index >>> shift][index & mask];
    }

    public void set(int index, long value) {
        pages[index >>> shift][index & mask] = value;
    }

    /** Sets some bits of an element, and returns what it held. */
    public long getAndOr(int index, long bits) {
        long[] page = pages[index >>> shift];
        long old = page[index & mask];
        page[index & mask] = old | bits;
        return old;
    }

    public void xor(int index, long bits) {
        pages[index >>> shift][index & mask] ^= bits;
    }

    public void clear() {
        for (long[] page : pages) {
            Arrays.fill(page, 0);
        }
    }

    /** Takes the elements of an array of the same length. */
    public void copyFrom(LongArray other) {
        for (int page = 0; page < pages.length; page++) {
            System.arraycopy(other.pages[page], 0, pages[page], 0, pages[page].length);
        }
    }

    /** The ones in all the elements. */
    public long bitCount() {
        long count = 0;
        for (long[] page : pages) {
            for (long word : page) {
                count += Long.bitCount(word);
            }
        }
        return count;
    }

    public LongStream stream() {
        return Arrays.stream(pages).flatMapToLong(Arrays::stream);
    }

    public void write(StateOutput out) {
        write(out, length);
    }

    /** Writes the first {@code count} elements. */
    public void write(StateOutput out, int count) {
        for (int page = 0; page < Pages.count(count, shift); page++) {
            out.writeLongs(pages[page], 0, Pages.length(count, shift, page));
        }
    }

    public void read(StateInput in) {
        read(in, length);
    }

    /** Reads the first {@code count} elements. */
    public void read(StateInput in, int count) {
        for (int page = 0; page < Pages.count(count, shift); page++) {
            in.readLongs(pages[page], 0, Pages.length(count, shift, page));
        }
    }
}
