package io.bloomery.bench;

import io.bloomery.bench.library.LibraryReport;
import java.util.List;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/** The library against its peers, under JMH. Arguments: rounds, a pattern of contenders, sizes in millions of keys. */
public final class LibraryBenchmarks {
    private LibraryBenchmarks() {}

    public static void main(String[] arguments) throws RunnerException {
        List<Integer> sizes = Stream.of((arguments.length > 2 ? arguments[2] : "1,20").split(",", -1))
                .map(millions -> Integer.parseInt(millions) * 1_000_000)
                .toList();
        Samples samples = LibraryReport.run(
                arguments.length > 0 ? Integer.parseInt(arguments[0]) : 5,
                arguments.length > 1 ? arguments[1] : "",
                sizes);
        int largest = sizes.get(sizes.size() - 1);
        Samples.printHeader(List.of("Ours", "Peer", "Query", "Insert", "Query, batch hashed first"));
        for (List<String> pair : List.of(
                List.of("ultra-fast, vector", "FastFilter BlockedBloom"),
                List.of("ultra-fast, vector", "Guava"),
                List.of("ultra-fast, scalar", "FastFilter BlockedBloom"),
                List.of("standard", "FastFilter Bloom"),
                List.of("standard", "Guava"),
                List.of("standard, key by key", "Guava"),
                List.of("cuckoo", "FastFilter Cuckoo8"),
                List.of("binary-fuse", "FastFilter Xor8"))) {
            String ours = pair.get(0);
            String peer = pair.get(1);
            Samples.printRow(List.of(
                    ours,
                    peer,
                    samples.ratio(peer + " query " + largest, ours + " query " + largest),
                    samples.ratio(peer + " insert " + largest, ours + " insert " + largest),
                    samples.ratio(peer + ", batch hashed first query " + largest, ours + " query " + largest)));
        }
        String vector = "ultra-fast, vector query " + largest;
        String floor = "one random read query " + largest;
        double net = samples.median(vector) - samples.median("making the keys query " + largest);
        Samples.printHeader(List.of("A vector query, in random reads", "Less making the keys"));
        Samples.printRow(List.of(samples.ratio(vector, floor), Samples.number("%.2fx", net / samples.median(floor))));
    }
}
