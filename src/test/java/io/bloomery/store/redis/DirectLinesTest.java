package io.bloomery.store.redis;

import static io.bloomery.testing.Faults.patiently;
import static io.bloomery.testing.Faults.served;
import static org.assertj.core.api.Assertions.assertThat;

import io.bloomery.testing.Api;
import io.bloomery.testing.Instance;
import io.bloomery.testing.Ledger;
import io.bloomery.testing.RedisNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class DirectLinesTest {
    @Test
    void aBusyInstanceRunsScriptsOnLinesAsItsUserAndInItsDatabase() {
        try (RedisNode redis = RedisNode.server()) {
            redis.addDocumentedUser();
            try (Instance instance =
                    Instance.start("--spring.data.redis.url=redis://bloomery:PASSWORD@" + redis.address() + "/3")) {
                Api api = instance.api();
                Ledger ledger = new Ledger(api);
                patiently().until(() -> {
                    keepBusy(ledger);
                    return lines(redis).stream().anyMatch(line -> line.contains("cmd=evalsha"));
                });
                assertThat(lines(redis)).allMatch(line -> line.contains(" db=3 "));

                // An entry that fills the socket's buffer, and a script that Redis no longer has.
                String large = api.create("{'variant':'standard'}");
                List<String> keys = Api.keys("", 0, 100_000);
                served(() -> api.items(large + "/insert", keys)).ok();
                redis.admin().scriptFlush();
                assertThat(served(() -> api.items(large + "/query", keys)).flags("present"))
                        .containsOnly(true);
                ledger.writeThroughEach().verify();
            }
            patiently().until(() -> lines(redis).isEmpty());
        }
    }

    @Test
    void aLineThatReachesAnotherServerIsNotUsed() throws IOException {
        try (RedisNode first = RedisNode.server();
                RedisNode second = RedisNode.server();
                RedisProxy proxy = new RedisProxy(first.port());
                Instance instance = Instance.start(
                        "--spring.data.redis.url=redis://:" + RedisNode.PASSWORD + "@127.0.0.1:" + proxy.port(),
                        "--spring.data.redis.timeout=60s")) {
            Ledger ledger = new Ledger(instance.api());
            proxy.pointAt(second.port());

            // A pause lets a line that is already open lapse.
            patiently().pollInterval(Duration.ofSeconds(1)).until(() -> {
                keepBusy(ledger);
                return second.admin().info("commandstats").contains("cmdstat_auth");
            });

            ledger.writeThroughEach().verify();
            assertThat(second.admin().info("commandstats")).doesNotContain("cmdstat_eval");
        }
    }

    private static void keepBusy(Ledger ledger) {
        for (int i = 0; i < 10; i++) {
            ledger.writeThroughEach();
        }
    }

    /** Lettuce's own connections speak version 3 of the protocol. */
    private static List<String> lines(RedisNode redis) {
        return redis.admin()
                .clientList()
                .lines()
                .filter(client -> client.contains("user=bloomery") && client.contains("resp=2"))
                .toList();
    }
}
