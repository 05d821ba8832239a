package io.bloomery.store.redis;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisCommandInterruptedException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisException;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.sync.RedisClusterCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * One connection, opened on first use and replaced when its server stops answering or stops being the primary. A
 * connection to a cluster is never replaced: it has a socket for each node, and mends those itself.
 *
 * <p>Spring's shared connection will not do. It connects under a lock, so callers would wait out each other's timeouts,
 * and it stays with a server for as long as the socket is open.
 */
final class Link {
    private final LettuceConnectionFactory factory;
    private volatile @Nullable CompletableFuture<StatefulConnection<byte[], byte[]>> current;
    private volatile @Nullable DirectLines lines;

    Link(LettuceConnectionFactory factory) {
        this.factory = factory;
    }

    static RedisClusterCommands<byte[], byte[]> commands(StatefulConnection<byte[], byte[]> connection) {
        return connection instanceof StatefulRedisClusterConnection<byte[], byte[]> cluster
                ? cluster.sync()
                : ((StatefulRedisConnection<byte[], byte[]>) connection).sync();
    }

    /** Closes a connection without waiting; Lettuce logs a warning if one is closed twice. */
    @SuppressWarnings("FutureReturnValueIgnored") // nothing depends on the close
    static void discard(StatefulConnection<?, ?> connection) {
        if (!(connection instanceof RedisChannelHandler<?, ?> handler && handler.isClosed())) {
            connection.closeAsync();
        }
    }

    Duration timeout() {
        return factory.getClientConfiguration().getCommandTimeout();
    }

    /** Every failure of Redis or of the network is thrown as a {@link RedisException}. */
    <T> T use(Function<StatefulConnection<byte[], byte[]>, T> work) {
        StatefulConnection<byte[], byte[]> connection = open();
        try {
            return work.apply(connection);
        } catch (CancellationException closedMeanwhile) {
            throw new RedisConnectionException("the connection was closed");
        } catch (RedisException e) {
            boolean answered = e instanceof RedisCommandExecutionException;
            if (!factory.isClusterAware() && (!answered || RedisCalls.reason(e).contains("READONLY"))) {
                discard(connection);
            }
            throw e;
        }
    }

    Reply run(Invocation script) {
        return use(connection -> {
            DirectLines direct = lines;
            return direct != null && direct.isBeside(connection)
                    ? direct.run(script)
                    : script.run(() -> commands(connection));
        });
    }

    static void inBackground(Runnable task) {
        Thread thread = new Thread(task, "redis-connect");
        thread.setDaemon(true);
        thread.start();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // a connection that failed to open needs no closing
    void close() {
        var last = current;
        if (last != null) {
            last.thenAccept(Link::discard);
        }
    }

    /** Unlike {@link #close}, returns only once the connection is closed. */
    void disconnect() {
        var last = current;
        if (last != null && last.isDone() && !isSpent(last)) {
            last.join().close();
        }
        current = null;
    }

    private StatefulConnection<byte[], byte[]> open() {
        var attempt = current;
        if (attempt == null || isSpent(attempt)) {
            attempt = renewed();
        }
        try {
            return attempt.get(timeout().toNanos(), TimeUnit.NANOSECONDS);
        } catch (ExecutionException e) {
            throw new RedisConnectionException("cannot connect", e.getCause());
        } catch (TimeoutException e) {
            throw new RedisConnectionException(
                    "no connection within " + timeout().toMillis() + " ms");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new RedisCommandInterruptedException(e);
        }
    }

    private boolean isSpent(CompletableFuture<StatefulConnection<byte[], byte[]>> attempt) {
        return attempt.isDone()
                && (attempt.isCompletedExceptionally()
                        || (!factory.isClusterAware() && !attempt.join().isOpen()));
    }

    private synchronized CompletableFuture<StatefulConnection<byte[], byte[]>> renewed() {
        var attempt = current;
        if (attempt == null || isSpent(attempt)) {
            close();
            attempt = CompletableFuture.supplyAsync(this::connect, Link::inBackground);
            current = attempt;
        }
        return attempt;
    }

    private StatefulConnection<byte[], byte[]> connect() {
        AbstractRedisClient client = factory.getRequiredNativeClient();
        if (client instanceof RedisClusterClient cluster) {
            return cluster.connect(ByteArrayCodec.INSTANCE);
        }
        Map<Object, SocketAddress> servers = new ConcurrentHashMap<>();
        RedisConnectionStateListener noting = new RedisConnectionStateListener() {
            @Override
            public void onRedisConnected(RedisChannelHandler<?, ?> connection, SocketAddress server) {
                servers.put(connection, server);
            }
        };
        client.addListener(noting);
        try {
            StatefulRedisConnection<byte[], byte[]> connection =
                    ((RedisClient) client).connect(ByteArrayCodec.INSTANCE);
            if (!factory.isUseSsl() && servers.get(connection) instanceof InetSocketAddress server) {
                lines = new DirectLines(factory, connection, server);
            }
            return connection;
        } finally {
            client.removeListener(noting);
        }
    }
}
