package io.bloomery.variant.classic;

import io.bloomery.filter.MergeMode;
import io.bloomery.filter.internal.Hashing;
import io.bloomery.filter.internal.Pages;
import io.bloomery.filter.internal.StateInput;
import io.bloomery.filter.internal.StateOutput;
import java.util.Arrays;

/** Blocks of eight 32-bit words, which keep count of their ones. A key takes one bit in each word of one block. */
final class SplitBlocks {
    static final int WORDS = 8;
    static final int BLOCK_BITS = WORDS * Integer.SIZE;

    /**
     * Unused words before the first block of a page. The default collector starts a large array on a region boundary, and these
     * fill its 16-byte header up to 32, so that no block straddles two cache lines.
     */
    private static final int PADDING = 4;

    /** Keys fetched together: enough for their cache misses to overlap, few enough to stay in the first-level cache. */
    private static final int STRIDE = 256;

    private final BlockKernel kernel;
    private final long blocks;
    private final int shift;
    private final int[][] pages;
    private long ones;

    SplitBlocks(long blocks, BlockKernel kernel) {
        this.kernel = kernel;
        this.blocks = blocks;
        this.shift = Pages.shift(blocks, WORDS * Integer.BYTES);
        this.pages = new int[Pages.count(blocks, shift)][];
        Arrays.setAll(pages, page -> new int[PADDING + WORDS * Pages.length(blocks, shift, page)]);
    }

    static long bytesFor(long blocks) {
        return (PADDING + blocks * WORDS) * Integer.BYTES;
    }

    private int[] pageOf(int block) {
        return pages[block >>> shift];
    }

    /** The index of a block's first word in its page. */
    private int offset(int block) {
        return PADDING + (block & ((1 << shift) - 1)) * WORDS;
    }

    long sizeBytes() {
        return bytesFor(blocks);
    }

    long ones() {
        return ones;
    }

    /** Inserts the first {@code count} hashes in order, and tells for each whether it was absent. */
    void insert(long[] hashes, int count, boolean[] added) {
        int[] chosen = new int[Math.min(count, STRIDE)];
        int[] fetched = new int[chosen.length];
        for (int start = 0; start < count; start += STRIDE) {
            int length = Math.min(STRIDE, count - start);
            fetch(hashes, start, length, chosen, fetched);
            ones += insertStride(hashes, start, length, chosen, added);
        }
    }

    /** Answers the first {@code count} hashes. */
    void query(long[] hashes, int count, boolean[] present) {
        int[] chosen = new int[Math.min(count, STRIDE)];
        int[] fetched = new int[chosen.length];
        for (int start = 0; start < count; start += STRIDE) {
            int length = Math.min(STRIDE, count - start);
            fetch(hashes, start, length, chosen, fetched);
            queryStride(hashes, start, length, chosen, present);
        }
    }

    /**
     * Finds each key's block and reads a word of it, as Java has no prefetch. The loop is so short that the CPU has many
     * of its misses under way at once. Storing the words keeps the compiler from dropping the reads.
     */
    private void fetch(long[] hashes, int start, int length, int[] chosen, int[] fetched) {
        for (int i = 0; i < length; i++) {
            chosen[i] = (int) Hashing.reduce(hashes[start + i], blocks);
        }
        for (int i = 0; i < length; i++) {
            fetched[i] = pageOf(chosen[i])[offset(chosen[i])];
        }
    }

    private int insertStride(long[] hashes, int start, int length, int[] chosen, boolean[] added) {
        int total = 0;
        for (int i = 0; i < length; i++) {
            int set = kernel.add(pageOf(chosen[i]), offset(chosen[i]), (int) hashes[start + i]);
            added[start + i] = set != 0;
            total += set;
        }
        return total;
    }

    private void queryStride(long[] hashes, int start, int length, int[] chosen, boolean[] present) {
        for (int i = 0; i < length; i++) {
            present[start + i] = kernel.contains(pageOf(chosen[i]), offset(chosen[i]), (int) hashes[start + i]);
        }
    }

    /** ANDs as many blocks into these for {@code INTERSECT}, and ORs them for any other mode. */
    void merge(SplitBlocks other, MergeMode mode) {
        boolean intersect = mode == MergeMode.INTERSECT;
        for (int page = 0; page < pages.length; page++) {
            int[] words = pages[page];
            int[] others = other.pages[page];
            for (int i = PADDING; i < words.length; i++) {
                words[i] = intersect ? words[i] & others[i] : words[i] | others[i];
            }
        }
        recount();
    }

    void write(StateOutput out) {
        for (int[] words : pages) {
            out.writeInts(words, PADDING, words.length - PADDING);
        }
    }

    void read(StateInput in) {
        for (int[] words : pages) {
            in.readInts(words, PADDING, words.length - PADDING);
        }
        recount();
    }

    private void recount() {
        long count = 0;
        for (int[] words : pages) {
            for (int word : words) {
                count += Integer.bitCount(word);
            }
        }
        ones = count;
    }
}
