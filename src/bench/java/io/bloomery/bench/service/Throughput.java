package io.bloomery.bench.service;

import io.bloomery.bench.Samples;
import io.bloomery.testing.RedisProcess;
import io.bloomery.testing.Scratch;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** The service on both stores against RedisBloom and Redisson, in interleaved rounds. */
public final class Throughput {
    private static final long MEMBERS = 10_000_000;

    /** Room for the keys that the inserts add, so that RedisBloom does not grow a second filter. */
    private static final long CAPACITY = 11_200_000;

    private static final Duration RUN = Duration.ofSeconds(1);

    /** For each trial; the path that they all share first gets five times as long, as compiling it takes that on two cores. */
    private static final Duration WARM_UP = Duration.ofSeconds(3);

    private static final List<String> VARIANTS = List.of("standard", "ultra-fast");

    private record Work(String operation, int batch) {
        int connections() {
            return batch == 1 ? 32 : 4;
        }

        String title() {
            return operation + (batch == 1 ? ", one key" : String.format(Locale.ROOT, ", %,d keys", batch));
        }
    }

    private record Trial(String name, Work work, Function<Duration, LoadClient.Result> run) {}

    private static final List<Work> WORKS = List.of(
            new Work("query", 1000),
            new Work("insert", 1000),
            new Work("query", 10_000),
            new Work("insert", 10_000),
            new Work("query", 1),
            new Work("insert", 1));

    private final List<Trial> trials = new ArrayList<>();
    private final Samples samples = new Samples();

    private Throughput() {}

    /** Runs the trials whose names match a pattern; {@code redisBloom} is null to go without that peer. */
    public static void run(InetSocketAddress redisBloom, int rounds, String pattern) throws IOException {
        Path members = Workload.writeMembers(Scratch.folder("keys").resolve("members.txt"), MEMBERS);
        try (RedisProcess redis = new RedisProcess();
                Server shared = new Server("2g", "--spring.data.redis.url=" + redis.url());
                Server embedded = new Server("2g");
                RedisPeers.RedissonPeer redisson = new RedisPeers.RedissonPeer(redis.url(), CAPACITY)) {
            if (redisBloom != null) {
                RedisPeers.fillRedisBloom(redisBloom, MEMBERS, CAPACITY);
            }
            Map<String, Map.Entry<Server, String>> ours = new LinkedHashMap<>();
            for (String variant : VARIANTS) {
                ours.put(variant, Map.entry(shared, shared.create(variant, CAPACITY)));
            }
            ours.put("standard, embedded", Map.entry(embedded, embedded.create("standard", CAPACITY)));
            for (Map.Entry<Server, String> filter : ours.values()) {
                filter.getKey().load(filter.getValue(), members);
            }
            Throughput benchmark = new Throughput();
            for (Work work : WORKS) {
                List<List<String>> batches =
                        Workload.halfHits(MEMBERS, work.batch, work.title().hashCode());
                ours.forEach((name, filter) -> benchmark.add(
                        name,
                        work,
                        filter.getKey().address(),
                        Workload.http("/v1/filters/" + filter.getValue() + "/" + work.operation, "", batches)));
                boolean insert = work.operation.equals("insert");
                if (redisBloom != null) {
                    benchmark.add(
                            "RedisBloom",
                            work,
                            redisBloom,
                            Workload.redis(insert ? "BF.MADD" : "BF.MEXISTS", RedisPeers.FILTER, batches));
                }
                if (work.batch == 1) {
                    for (String layer : insert ? List.of("MVC") : EmptyRoute.LAYERS) {
                        benchmark.add(
                                "empty route after " + layer,
                                work,
                                shared.address(),
                                Workload.http(EmptyRoute.PATH + layer, "", batches));
                    }
                }
                if (work.batch <= 1000) {
                    benchmark.trials.add(new Trial(
                            "Redisson",
                            work,
                            time -> new LoadClient.Result(
                                    redisson.run(insert, batches, work.connections(), time), Double.NaN, Double.NaN)));
                }
            }
            benchmark.trials.removeIf(trial -> !key(trial.name, trial.work).matches(".*(" + pattern + ").*"));
            benchmark.measure(rounds);
            benchmark.print();
        } finally {
            Files.delete(members);
        }
    }

    private void add(String name, Work work, InetSocketAddress server, List<ByteBuffer> requests) {
        LoadClient client = new LoadClient(server, requests);
        trials.add(new Trial(name, work, time -> client.run(work.connections(), time)));
    }

    private static String key(String name, Work work) {
        return name + " " + work.title();
    }

    private void measure(int rounds) {
        trials.stream()
                .filter(trial -> trial.name.startsWith("standard") && trial.work.equals(new Work("query", 1)))
                .forEach(trial -> {
                    LoadClient.Result unused = trial.run.apply(WARM_UP.multipliedBy(5));
                });
        for (Trial trial : trials) {
            LoadClient.Result unused = trial.run.apply(trial.name.startsWith("Redis") ? RUN.dividedBy(2) : WARM_UP);
        }
        for (int round = 0; round < rounds; round++) {
            for (Trial trial : trials) {
                LoadClient.Result result = trial.run.apply(RUN);
                String key = key(trial.name, trial.work);
                samples.add(key, result.rate() * trial.work.batch);
                samples.add(key + " p50", result.p50());
                samples.add(key + " p99", result.p99());
            }
        }
    }

    private void print() {
        Samples.printHeader(List.of(
                "Work", "Server", "Keys a second", "To RedisBloom", "To the empty route", "p50, ms", "p99, ms"));
        for (Trial trial : trials) {
            String key = key(trial.name, trial.work);
            Samples.printRow(List.of(
                    trial.work.title(),
                    trial.name,
                    samples.format("%,.0f", key),
                    samples.ratio(key, key("RedisBloom", trial.work)),
                    trial.work.batch == 1 ? samples.ratio(key, key("empty route after MVC", trial.work)) : "",
                    samples.format("%.2f", key + " p50"),
                    samples.format("%.2f", key + " p99")));
        }
    }
}
