package io.bloomery.bench.library;

import io.bloomery.bench.Samples;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs every contender in turn, round after round, and prints the medians. */
public final class LibraryReport {
    private static final List<String> NAMES = List.of(
            "making the keys",
            "one random read",
            "ultra-fast, vector",
            "ultra-fast, scalar",
            "FastFilter BlockedBloom",
            "FastFilter BlockedBloom" + Contenders.HASHED_FIRST,
            "standard",
            "standard, key by key",
            "scalable",
            "FastFilter Bloom",
            "FastFilter Bloom" + Contenders.HASHED_FIRST,
            "Guava",
            "Commons Collections",
            "DataSketches",
            "cuckoo",
            "cuckoo, 8 bits",
            "FastFilter Cuckoo8",
            "FastFilter Cuckoo8" + Contenders.HASHED_FIRST,
            "binary-fuse",
            "binary-fuse, 8 bits",
            "FastFilter Xor8",
            "FastFilter Xor8" + Contenders.HASHED_FIRST);

    /** The contenders that are built from all their keys at once, or hold none. */
    private static final String WITHOUT_INSERT = ".*(making|random|Cuckoo8|Xor8|binary-fuse).*";

    private static final int SMALL = 1_000_000;

    private LibraryReport() {}

    /** Returns the samples, named by contender, operation and number of keys. */
    public static Samples run(int rounds, String pattern, List<Integer> sizes) throws RunnerException {
        List<String> names = NAMES.stream()
                .filter(name -> name.matches(".*(" + pattern + ").*"))
                .toList();
        Samples samples = new Samples();
        for (int round = 0; round < rounds; round++) {
            for (int keys : sizes) {
                for (String name : names) {
                    RunResult query = measure(name, "query", keys);
                    samples.add(
                            name + " query " + keys, query.getPrimaryResult().getScore());
                    samples.add(
                            name + " bytes",
                            query.getSecondaryResults()
                                    .get("gc.alloc.rate.norm")
                                    .getScore());
                    if (!name.matches(WITHOUT_INSERT)) {
                        samples.add(
                                name + " insert " + keys,
                                measure(name, "insert", keys).getPrimaryResult().getScore() / keys);
                    }
                }
            }
            System.err.println("Round " + (round + 1) + " of " + rounds + " is done");
        }
        List<String> header =
                new ArrayList<>(List.of("Filter", "Bits a key", "False positives", "Bytes allocated a query"));
        sizes.forEach(keys -> header.addAll(List.of("Query, " + keys / SMALL + "M", "Insert, " + keys / SMALL + "M")));
        Samples.printHeader(header);
        for (String name : names) {
            List<String> row = new ArrayList<>(List.of(name));
            row.addAll(spaceAndRate(name));
            row.add(samples.format("%.0f", name + " bytes"));
            for (int keys : sizes) {
                row.add(samples.format("%.1f", name + " query " + keys));
                row.add(samples.format("%.1f", name + " insert " + keys));
            }
            Samples.printRow(row);
        }
        return samples;
    }

    /** The young generation is small, so that no contender is timed while it touches fresh memory. */
    private static RunResult measure(String name, String operation, int keys) throws RunnerException {
        List<String> jvm = new ArrayList<>(List.of("-Xms3g", "-Xmx3g", "-Xmn64m"));
        if (!name.endsWith("scalar")) {
            jvm.add("--add-modules=jdk.incubator.vector");
        }
        OptionsBuilder options = new OptionsBuilder();
        if (operation.equals("insert") && keys <= SMALL) {
            // One pass over a small filter is so short that it would time the compiler.
            options.warmupIterations(5).measurementIterations(5);
        }
        return new Runner(options.include(FilterBenchmark.class.getName() + "." + operation)
                        .param("name", name)
                        .param("keys", Integer.toString(keys))
                        .jvmArgs(jvm.toArray(String[]::new))
                        .forks(1)
                        .addProfiler(GCProfiler.class)
                        .shouldFailOnError(true)
                        .verbosity(VerboseMode.SILENT)
                        .build())
                .runSingle();
    }

    /** At a million keys. It also checks that each contender finds its members, so that the times mean something. */
    private static List<String> spaceAndRate(String name) {
        if (name.matches(".*(making|random).*")) {
            return List.of("", "");
        }
        Contender filter = Contenders.create(name, SMALL);
        KeyMaker.members(SMALL, filter::insert);
        filter.seal();
        long hits = 0;
        for (long first = 0; first < 2L * SMALL; first += KeyMaker.BATCH) {
            for (boolean present : filter.query(KeyMaker.batch(first, number -> number))) {
                if (!present && first < SMALL) {
                    throw new IllegalStateException(name + " lost a key");
                }
                hits += present && first >= SMALL ? 1 : 0;
            }
        }
        return List.of(
                String.format(Locale.ROOT, "%.1f", (double) filter.bits() / SMALL),
                String.format(Locale.ROOT, "%.2f%%", 100.0 * hits / SMALL));
    }
}
