package io.bloomery.store.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.bloomery.store.StoreUnavailableException;
import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.retry.Retry;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisException;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.cluster.api.sync.RedisClusterCommands;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * Sends commands to Redis through a retry and a circuit breaker. Retrying is safe because every command that the store
 * sends takes effect once, however often it arrives.
 */
final class RedisCalls {
    static final String IN_DOUBT = "A write may have taken effect; an Idempotency-Key makes it safe to repeat";

    private static final String MIGRATING = "TRYAGAIN";
    private static final Duration MIGRATION_PAUSE = Duration.ofMillis(20);

    /** The errors by which a working Redis declines a command, and what each means. */
    private static final Map<String, String> REFUSALS = Map.of(
            "OOM command not allowed",
            "Redis is out of memory and refuses writes. Drop a filter or raise maxmemory",
            "MISCONF",
            "Redis cannot save to its disk and refuses writes. Check that its disk has room",
            "NOREPLICAS",
            "Redis has fewer replicas than its min-replicas-to-write and refuses writes. Bring a replica back",
            MIGRATING,
            "This filter's slot is moving to another node of the Redis cluster. Try again when it has moved");

    private final LettuceConnectionFactory factory;
    private final Link shared;
    private final @Nullable ReplicatedWrites replicated;
    private final Retry retry;
    private final CircuitBreaker breaker;

    RedisCalls(RedisConnectionFactory factory, Retry retry, CircuitBreaker breaker) {
        this((LettuceConnectionFactory) factory, retry, breaker, 0);
    }

    RedisCalls(LettuceConnectionFactory factory, Retry retry, CircuitBreaker breaker, int waitReplicas) {
        this.factory = factory;
        this.shared = new Link(factory);
        this.replicated = waitReplicas == 0 ? null : new ReplicatedWrites(factory, waitReplicas);
        this.retry = retry;
        this.breaker = breaker;
    }

    static byte[] bytes(Object value) {
        return value instanceof byte[] raw ? raw : value.toString().getBytes(UTF_8);
    }

    static String reason(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return Objects.requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName());
    }

    String describe() {
        if (factory.isRedisSentinelAware()) {
            return "Redis, through Sentinel";
        }
        return factory.isClusterAware()
                ? "Redis Cluster"
                : "Redis at " + factory.getHostName() + ":" + factory.getPort();
    }

    void disconnect() {
        shared.disconnect();
        if (replicated != null) {
            replicated.disconnect();
        }
    }

    Reply run(Script script, List<String> keys, List<?> arguments) {
        Invocation invocation = new Invocation(script, keys, arguments);
        ReplicatedWrites writes = replicated;
        return Objects.requireNonNull(
                writes != null && script.isAcknowledged()
                        ? guarded(() -> writes.run(invocation))
                        : guarded(() -> shared.run(invocation)));
    }

    <T> @Nullable T call(Function<RedisClusterCommands<byte[], byte[]>, @Nullable T> command) {
        return withConnection(connection -> command.apply(Link.commands(connection)));
    }

    <T> @Nullable T withConnection(Function<StatefulConnection<byte[], byte[]>, @Nullable T> work) {
        return guarded(() -> shared.use(work));
    }

    private <T> @Nullable T guarded(Supplier<@Nullable T> command) {
        Call<T> call = new Call<>(command);
        try {
            retry.executeRunnable(() -> breaker.executeRunnable(call));
        } catch (CallNotPermittedException e) {
            throw new StoreUnavailableException(
                    "Redis has been failing, so calls to it are paused for a moment. " + IN_DOUBT, e);
        } catch (RedisException e) {
            throw new StoreUnavailableException("Redis did not serve the request (" + reason(e) + "). " + IN_DOUBT, e);
        }
        if (call.refusal != null) {
            throw call.refusal;
        }
        return call.result;
    }

    /** A Redis that declines is answering, so a refusal is neither retried nor counted against the circuit. */
    private final class Call<T> implements Runnable {
        private final Supplier<@Nullable T> command;
        private int attempts;
        private @Nullable T result;
        private @Nullable StoreUnavailableException refusal;

        Call(Supplier<@Nullable T> command) {
            this.command = command;
        }

        @Override
        public void run() {
            attempts++;
            try {
                result = outlastingMigration();
            } catch (StoreUnavailableException unconfirmed) {
                refusal = unconfirmed;
            } catch (RedisCommandExecutionException e) {
                String meaning = REFUSALS.entrySet().stream()
                        .filter(known -> reason(e).contains(known.getKey()))
                        .map(Map.Entry::getValue)
                        .findAny()
                        .orElseThrow(() -> e);
                refusal = attempts == 1
                        ? StoreUnavailableException.full(meaning + "; nothing was written", e)
                        : StoreUnavailableException.unconfirmed(meaning + ". " + IN_DOUBT);
            }
        }

        /** While a slot migrates, Redis runs a script only if all of its keys exist on one node. */
        private @Nullable T outlastingMigration() {
            long start = System.nanoTime();
            while (true) {
                try {
                    return command.get();
                } catch (RedisCommandExecutionException e) {
                    if (!reason(e).startsWith(MIGRATING)
                            || System.nanoTime() - start > shared.timeout().toNanos()) {
                        throw e;
                    }
                    LockSupport.parkNanos(MIGRATION_PAUSE.toNanos());
                }
            }
        }
    }
}
