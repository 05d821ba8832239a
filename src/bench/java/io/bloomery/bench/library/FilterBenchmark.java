package io.bloomery.bench.library;

import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The two measurements of one contender, each in a JVM of its own. */
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class FilterBenchmark {
    /** Which contender, at what size. */
    @State(Scope.Benchmark)
    public abstract static class Choice {
        @Param("standard")
        public String name;

        @Param("1000000")
        public int keys;

        Contender filter;
    }

    /** A new filter for each iteration. */
    @State(Scope.Benchmark)
    public static class Empty extends Choice {
        @Setup(Level.Iteration)
        public void create() {
            filter = Contenders.create(name, keys);
        }

        /** Compiles the inserts on a small filter, so that one pass over the large one is enough. */
        @Setup(Level.Trial)
        public void warmUp() {
            for (int i = 0; i < 20; i++) {
                KeyMaker.members(200_000, Contenders.create(name, 200_000)::insert);
            }
        }
    }

    /** A filter at capacity. */
    @State(Scope.Benchmark)
    public static class Full extends Choice {
        private final List<byte[]> batch = KeyMaker.batch(0, number -> number);
        private long asked;

        @Setup
        public void fill() {
            filter = Contenders.create(name, keys);
            KeyMaker.members(keys, filter::insert);
            filter.seal();
        }
    }

    /** Fills a filter from empty to capacity; the score is for all its keys. */
    @Benchmark
    @BenchmarkMode(Mode.SingleShotTime)
    @Warmup(iterations = 0)
    @Measurement(iterations = 1)
    public Object insert(Empty state) {
        KeyMaker.members(state.keys, state.filter::insert);
        return state.filter;
    }

    /** Keys never repeat in a cycle that a cache could hold, and making them is part of the time. */
    @Benchmark
    @BenchmarkMode(Mode.AverageTime)
    @Warmup(iterations = 2, time = 400, timeUnit = TimeUnit.MILLISECONDS)
    @Measurement(iterations = 2, time = 400, timeUnit = TimeUnit.MILLISECONDS)
    @OperationsPerInvocation(KeyMaker.BATCH)
    public boolean[] query(Full state) {
        state.asked += KeyMaker.BATCH;
        return state.filter.query(
                state.filter.readsKeys() ? KeyMaker.halfHits(state.batch, state.asked, state.keys) : state.batch);
    }
}
