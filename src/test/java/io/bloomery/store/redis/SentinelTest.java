package io.bloomery.store.redis;

import static io.bloomery.testing.Faults.patiently;
import static io.bloomery.testing.Faults.refused;
import static io.bloomery.testing.Faults.rollbacks;
import static io.bloomery.testing.Faults.served;
import static org.assertj.core.api.Assertions.assertThat;

import io.bloomery.testing.Api;
import io.bloomery.testing.Instance;
import io.bloomery.testing.Ledger;
import io.bloomery.testing.RedisNode;
import io.lettuce.core.KillArgs;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/**
 * A primary, a replica and a Sentinel, with two instances that wait for the replica and two that do not. Until the last
 * test, Sentinel fails over only when told, so that a pause of the machine cannot start a failover.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SentinelTest {
    private static RedisNode primary;
    private static RedisNode replica;
    private static RedisNode sentinel;
    private static List<Instance> hasty;
    private static List<Instance> waiting;

    @BeforeAll
    static void start() {
        primary = RedisNode.server();
        replica = RedisNode.server("replicaof 127.0.0.1 " + primary.port());
        primary.awaitInfo("state=online");
        sentinel = RedisNode.sentinel(
                "sentinel monitor main 127.0.0.1 " + primary.port() + " 1",
                "sentinel auth-pass main " + RedisNode.PASSWORD,
                "sentinel down-after-milliseconds main 600000");
        hasty = List.of(instance(0), instance(0));
        waiting = List.of(instance(1), instance(1));
    }

    private static Instance instance(int waitReplicas) {
        return Instance.start(
                "--spring.data.redis.sentinel.master=main",
                "--spring.data.redis.sentinel.nodes=" + sentinel.address(),
                "--spring.data.redis.sentinel.password=" + RedisNode.PASSWORD,
                "--spring.data.redis.password=" + RedisNode.PASSWORD,
                "--bloomery.redis.wait-replicas=" + waitReplicas);
    }

    @AfterAll
    static void stop() {
        Stream.concat(hasty.stream(), waiting.stream()).forEach(Instance::close);
        Stream.of(sentinel, primary, replica).forEach(RedisNode::close);
    }

    private static Ledger ledger(List<Instance> instances) {
        return new Ledger(instances.get(0).api(), instances.get(1).api()).writeThroughEach();
    }

    /** Promotes the replica, and gives the old primary its part. */
    private static void failOver() {
        patiently().ignoreExceptions().until(() -> sentinel.send("SENTINEL FAILOVER main")
                .equals("OK"));
        sentinel.awaitInfo("address=" + replica.address());
        RedisNode demoted = primary;
        primary = replica;
        replica = demoted;
    }

    @Test
    @Order(1)
    void instancesLeaveAReplacedPrimaryThatStillTakesWrites() {
        Ledger safe = ledger(waiting);
        Ledger plain = ledger(hasty);
        // As if Sentinel could not reach it to demote it.
        primary.send("ACL SETUSER default -replicaof -slaveof");
        safe.writeDuring(() -> {
            failOver();
            patiently().untilAsserted(() -> assertThat(replica.admin().clientList())
                    .doesNotContain("cmd=eval", "cmd=wait", "cmd=zrange"));
            plain.writeThroughEach();
            assertThat(replica.admin().info()).contains("role:master");
            replica.send("ACL SETUSER default +@all");
            replica.admin().replicaof("127.0.0.1", primary.port());
        });
        safe.verify();
        plain.verify();
    }

    @Test
    @Order(2)
    void aLaggingReplicaLosesOnlyTheWritesThatDidNotWaitForIt() {
        Ledger plain = ledger(hasty);
        Ledger safe = ledger(waiting);
        Api a = waiting.get(0).api().withHeader("Idempotency-Key", "k");
        Api b = waiting.get(1).api().withHeader("Idempotency-Key", "k");
        String keyed = ledger(waiting).name();
        List<Double> before =
                hasty.stream().map(instance -> rollbacks(instance)).toList();
        safe.writeDuring(() -> {
            primary.send("ACL SETUSER default -psync -sync");
            primary.admin().clientKill(KillArgs.Builder.typeSlave());
            plain.writeDoomed();
            refused(() -> a.items(keyed + "/insert", List.of("x")), "wait-replicas");
            refused(() -> b.items(keyed + "/insert", List.of("x")), "wait-replicas");
            refused(() -> b.put("unconfirmed", ""), "wait-replicas");
            refused(() -> b.put("unconfirmed", ""), "wait-replicas");
            served(() -> b.get(safe.name())).ok();

            primary.kill();
            failOver();
            replica.start();
            replica.admin().replicaof("127.0.0.1", primary.port());
        });
        safe.verify();
        plain.verify();
        for (int i = 0; i < hasty.size(); i++) {
            assertThat(rollbacks(hasty.get(i))).isGreaterThan(before.get(i));
        }
        served(() -> a.items(keyed + "/insert", List.of("x"))).ok();
        assertThat(served(() -> b.get(keyed + "/query?item=x")).ok().required("counts"))
                .hasToString("[1]");
    }

    @Test
    @Order(3)
    void sentinelNoticesADeadPrimaryAndTheInstancesFollowIt() {
        Ledger safe = ledger(waiting);
        primary.awaitInfo("state=online");
        safe.writeDuring(() -> {
            primary.kill();
            sentinel.send("SENTINEL SET main down-after-milliseconds 1000 failover-timeout 5000");
            sentinel.awaitInfo("address=" + replica.address());
            primary.start();
            primary.admin().replicaof("127.0.0.1", replica.port());
        });
        safe.verify();
    }
}
